<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="TrackPressureBenchmarkFlow" class="vtkTrackPressureBenchmarkFlow" label="Benchmark Flow">
      <Documentation short_help="Samples of a flow whose pressure is known exactly.">
        Samples an exact flow as particles, tracks or a grid, with ExactPressure,
        ExactPressureGradient, ExactVelocity and ExactAcceleration. The second output is the flow's
        wall, if it has one, and the third is markers on that wall. It includes the test cases of
        Neeteson and Rival (2015), Cakir et al. (2024) and Sperotto et al. (2022).
      </Documentation>
      <IntVectorProperty name="Flow" label="Flow" command="SetFlow"
          number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Hill's Vortex"/>
          <Entry value="1" text="Ethier-Steinman"/>
          <Entry value="2" text="Lamb-Oseen"/>
          <Entry value="3" text="Taylor-Green"/>
          <Entry value="4" text="Stokes Sphere"/>
          <Entry value="5" text="Potential Sphere"/>
          <Entry value="6" text="Surface Hill"/>
          <Entry value="7" text="Oscillating Membrane"/>
          <Entry value="8" text="Accelerating Sphere"/>
          <Entry value="9" text="Gaussian Vortex"/>
          <Entry value="10" text="Hiemenz"/>
          <Entry value="11" text="Homann"/>
          <Entry value="12" text="Stokes Layer"/>
        </EnumerationDomain>
        <Documentation>
          Lamb-Oseen, Taylor-Green, Gaussian Vortex and Hiemenz are 2D. The spheres, the hill and the
          membrane have a wall, and the last three a flat one with a boundary layer, whose thickness
          follows the viscosity. Default Hill's Vortex.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Sampling" label="Sampling" command="SetSampling"
          number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Particles"/>
          <Entry value="1" text="Tracks"/>
          <Entry value="2" text="Grid"/>
        </EnumerationDomain>
        <Documentation>
          Particles (the default) and Grid carry Velocity and Acceleration. Tracks are time steps of
          positions with a TrackId, for Fit Tracks.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfParticles" label="Number Of Particles" command="SetNumberOfParticles"
          number_of_elements="1" default_values="20000">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>Points per frame; a grid comes as near as it can. Default 20,000.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Noise" label="Noise" command="SetNoise"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          For particles and grids, the relative error of velocity and acceleration: 0.05 is 5 %. For
          tracks, the standard deviation of each coordinate over the distance Speed × Frame
          Interval. Default 0.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Seed" label="Seed" command="SetSeed"
          number_of_elements="1" default_values="1">
        <Documentation>The same seed gives the same points and noise. Default 1.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="HillHeight" label="Hill Height" command="SetHillHeight"
          number_of_elements="1" default_values="0.3">
        <DoubleRangeDomain name="range" min="0" max="0.9"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Flow" values="6"/>
        </Hints>
        <Documentation>The height of the hill over Size. Default 0.3.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Amplitude" label="Amplitude" command="SetAmplitude"
          number_of_elements="1" default_values="0.1">
        <DoubleRangeDomain name="range" min="0" max="0.25"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Flow" values="7"/>
        </Hints>
        <Documentation>
          The travel of the membrane's centre to either side, roughly, over Size. Default 0.1.
        </Documentation>
      </DoubleVectorProperty>
      @Fluid@
      <DoubleVectorProperty name="Size" label="Size" command="SetSize"
          number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The flow's length scale in m, such as the radius of the vortex or the sphere. Default 1.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Speed" label="Speed" command="SetSpeed"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The flow's velocity scale in m/s. Default 0: 1 m/s, but for the Stokes Sphere the speed
          that gives a Reynolds number of 0.0001.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="NoiseModel" label="Noise Model" command="SetNoiseModel"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Gaussian"/>
          <Entry value="1" text="Proportional"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Sampling" values="0 2"/>
        </Hints>
        <Documentation>
          Gaussian (the default) adds errors in proportion to the field's RMS. Proportional
          multiplies each component by 1 + Noise × w, with w uniform from -1 to 1.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="StartTime" label="Start Time" command="SetStartTime"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>@Seconds@</Hints>
        <Documentation>The time of the first frame in s. Default 0.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="FrameInterval" label="Frame Interval" command="SetFrameInterval"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>@Seconds@</Hints>
        <Documentation>The time between frames in s. Default 0: one that resolves the flow.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="NumberOfFrames" label="Number Of Frames" command="SetNumberOfFrames"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          Default 0: one frame of particles or of a grid, 21 of tracks, and 61 (one period) of
          tracks over the membrane.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="TrackLength" label="Track Length" command="SetTrackLength"
          number_of_elements="1" default_values="61" panel_visibility="advanced">
        <IntRangeDomain name="range" min="1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Sampling" values="1"/>
        </Hints>
        <Documentation>
          In a recording of more frames than this, tracks end and others begin. Default 61.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="WallResolution" label="Wall Resolution" command="SetWallResolution"
          number_of_elements="1" default_values="64" panel_visibility="advanced">
        <IntRangeDomain name="range" min="2"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Flow" values="4 5 6 7 8"/>
        </Hints>
        <Documentation>The number of edges across the wall's mesh. Default 64.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="MarkerResolution" label="Marker Resolution" command="SetMarkerResolution"
          number_of_elements="1" default_values="36" panel_visibility="advanced">
        <IntRangeDomain name="range" min="2"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Flow" values="4 5 6 7 8"/>
        </Hints>
        <Documentation>The number of gaps between markers across the wall. Default 36.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="TimestepValues" label="Timestep Values" repeatable="1" information_only="1">
        <TimeStepsInformationHelper/>
        <Documentation>The times of the output, in s.</Documentation>
      </DoubleVectorProperty>
      <OutputPort name="Samples" index="0"/>
      <OutputPort name="Wall" index="1"/>
      <OutputPort name="Markers" index="2"/>
      <Hints>
        @Menu@
        <View type="None" port="2"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

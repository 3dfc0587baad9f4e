<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressureFitTracks" class="vtkTrackPressureFitTracks" label="Fit Tracks">
      <Documentation short_help="Velocities and accelerations from particle tracks.">
        Smooths particle tracks and gives, at each time step, the fitted positions with TrackId,
        Velocity, Acceleration, VelocityUncertainty and AccelerationUncertainty. Uncertainties are
        one standard deviation per axis and cover both noise and smoothing bias. Other point arrays
        are passed on. The second output is the tracks as trails. The input is a series of time
        steps, or a single dataset with a Time Array.
      </Documentation>
      @PointInput@
      <IntVectorProperty name="Method" label="Method" command="SetMethod"
          number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Polynomial"/>
        </EnumerationDomain>
        <Documentation>
          Automatic (the default) estimates the noise, adapts the smoothing to each track and leaves
          out bad positions. If the positions are too coarse to differentiate and the input has a
          Velocity and an Acceleration that agree with them, it keeps those. Polynomial is least squares in a fixed window.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="PolynomialOrder" label="Polynomial Order" command="SetPolynomialOrder"
          number_of_elements="1" default_values="2">
        <IntRangeDomain name="range" min="2" max="9"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="1"/>
        </Hints>
        <Documentation>The degree of the polynomial. Default 2.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="WindowLength" label="Window Length" command="SetWindowLength"
          number_of_elements="1" default_values="7">
        <IntRangeDomain name="range" min="3" max="101"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="1"/>
        </Hints>
        <Documentation>
          The number of positions per fit. At a track's ends the window shifts. Default 7.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="MinimumTrackLength" label="Minimum Track Length" command="SetMinimumTrackLength"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          Tracks with fewer positions are left out; the least is 3. Default 0: 5, or the whole
          recording if that is shorter.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="MaximumWindowLength" label="Maximum Window Length" command="SetMaximumWindowLength"
          number_of_elements="1" default_values="41" panel_visibility="advanced">
        <IntRangeDomain name="range" min="5" max="101"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0"/>
        </Hints>
        <Documentation>
          The most frames that a fit may use, and that are held in memory. Raise it for noisy data
          at a very high frame rate. Default 41.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="TrackIdArray" label="Track Id Array" command="SetInputArrayToProcess"
          number_of_elements="5" element_types="0 0 0 0 2" default_values="0;0;0;0;TrackId"
          default_values_delimiter=";" panel_visibility="advanced">
        <TrackPressureArrayDomain name="array_list" input_domain_name="scalars" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </TrackPressureArrayDomain>
        <Documentation>
          The number of each track; -1 or NaN where there is none. Default: the array named TrackId.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="TimeArray" label="Time Array" command="SetInputArrayToProcess"
          number_of_elements="5" element_types="0 0 0 0 2" default_values="1;0;0;0;Time"
          default_values_delimiter=";" panel_visibility="advanced">
        <TrackPressureArrayDomain name="array_list" input_domain_name="scalars" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </TrackPressureArrayDomain>
        <Documentation>
          The time of each point in s, used only when the input is a single dataset. Default: the
          array named Time.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="TrailLength" label="Trail Length" command="SetTrailLength"
          number_of_elements="1" default_values="21" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0" max="101"/>
        <Documentation>
          The number of frames in a trail, centred on the present, as far as the fit reads. Default
          21.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="MaximumNumberOfTrails" label="Maximum Number Of Trails" command="SetMaximumNumberOfTrails"
          number_of_elements="1" default_values="20000" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Of more tracks than this, about this many get a trail. Default 20,000.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="TimestepValues" label="Timestep Values" repeatable="1" information_only="1">
        <TimeStepsInformationHelper/>
        <Documentation>The times of the output, in s.</Documentation>
      </DoubleVectorProperty>
      <OutputPort name="Particles" index="0"/>
      <OutputPort name="Trails" index="1"/>
      <Hints>
        @Menu@
        <View type="None" port="1"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

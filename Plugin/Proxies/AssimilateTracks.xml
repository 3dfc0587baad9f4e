<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressureAssimilateTracks" label="Assimilate Tracks" class="vtkTrackPressureAssimilate">
      <Documentation short_help="A Navier-Stokes solution fitted to whole tracks." long_help="Finds velocity, vorticity and pressure between the particles by fitting a flow solution to their tracks.">
        Fits a solution of the incompressible Navier-Stokes equations to the raw tracks over a window of frames, which recovers vortices smaller than the particle spacing. It is much slower than Pressure From Tracks, though the frames of a window share the work. Some tracks are held out as a check: if a fit of one instant predicts them as well, the filter gives the result of Pressure From Tracks, with a warning unless that instant resolves the flow already. The input is a reader or Fit Tracks, and Walls must not move. The first output has the particles with TrackId, the second a Probe or a regular grid. Both have Pressure, Velocity, Acceleration, Vorticity, QCriterion and Region.
      </Documentation>
      @PointInput@
      @WallsInput@
      <InputProperty name="Probe" label="Probe" command="SetInputConnection" port_index="2" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>An optional dataset, in metres, at whose points the flow is evaluated for the second output. Points far from every particle get NaN.</Documentation>
      </InputProperty>
      @Fluid@
      <DoubleVectorProperty name="Effort" label="Effort" command="SetEffort" number_of_elements="1" default_values="1">
        <DoubleRangeDomain name="range" min="0.1" max="10"/>
        <Documentation>Scales the number of iterations, and so the time, from 0.1 to 10; it has no unit. More gives a closer fit. Default 1.</Documentation>
      </DoubleVectorProperty>
      @Reference@
      @Probe@
      <StringVectorProperty name="TrackIdArray" label="Track Id Array" command="SetInputArrayToProcess"
          number_of_elements="5" element_types="0 0 0 0 2" default_values="4;0;0;0;TrackId"
          default_values_delimiter=";" panel_visibility="advanced">
        <TrackPressureArrayDomain name="array_list" input_domain_name="scalars" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </TrackPressureArrayDomain>
        <Documentation>The number of each track; -1 or NaN where there is none. Default: the array named TrackId.</Documentation>
      </StringVectorProperty>
      <OutputPort name="Particles" index="0"/>
      <OutputPort name="Probe" index="1"/>
      <Hints>
        @Menu@
        <RepresentationType view="RenderView" type="Outline" port="1"/>
        <RepresentationType view="RenderView" type="Point Gaussian" port="0"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

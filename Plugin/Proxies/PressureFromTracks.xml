<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressurePressureFromTracks" label="Pressure From Tracks" class="vtkTrackPressureFromTracks">
      <Documentation short_help="Pressure from particle tracks." long_help="Finds the pressure at scattered particles from their accelerations or velocities.">
        Finds the pressure gradient at each particle from the momentum equation and integrates it over the Voronoi network of Neeteson and Rival (2015), with no grid and no boundary conditions. The default method refines their trapezoid rule by local Gaussian-process regression; their own method and that of Zigunov and Charonko (2024) are options. Apply Fit Tracks first if the input has only positions. The first output has the input's points, joined by Delaunay cells so that Contour and Slice work, with Pressure, PressureGradient, Region and Outlier. The second has the pressure on a Probe or a regular grid.
      </Documentation>
      @PointInput@
      @WallsInput@
      <InputProperty name="Probe" label="Probe" command="SetInputConnection" port_index="2" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>An optional dataset, in metres, at whose points the pressure is evaluated for the second output. Points far from every particle get NaN.</Documentation>
      </InputProperty>
      @Fluid@
      @ParticleMethod@
      @Source@
      @Outliers@
      @Arrays@
      @Measurements@
      @Reference@
      @Uncertainty@
      @Probe@
      <IntVectorProperty name="ComputeVorticity" label="Compute Vorticity" command="SetComputeVorticity" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Adds Vorticity at the particles, in 1/s. Default off.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ComputeQCriterion" label="Compute Q Criterion" command="SetComputeQCriterion" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Adds QCriterion at the particles, in 1/s². Default off.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Solver" label="Solver" command="SetSolver" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="SOR"/>
        </EnumerationDomain>
        <Documentation>Automatic (default) is conjugate gradients with multigrid. SOR is Neeteson and Rival's successive over-relaxation, which reaches the same answer far more slowly.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Relaxation" label="Relaxation" command="SetRelaxation" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Solver" values="1"/>
        </Hints>
        <Documentation>The relaxation factor of SOR, between 0 and 2; it has no unit. Default 0: automatic.</Documentation>
      </DoubleVectorProperty>
      @WallModel@
      @Tracers@
      @Convergence@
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

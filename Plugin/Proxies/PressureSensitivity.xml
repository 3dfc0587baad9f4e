<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressurePressureSensitivity" label="Pressure Sensitivity" class="vtkTrackPressureSensitivity">
      <Documentation short_help="Whether the seeding suffices." long_help="Measures how much the pressure still changes as particles are added.">
        The sensitivity study of Neeteson and Rival (2015, equations 20 and 21). It splits the particles at random into equal groups, adds one group at a time, and tabulates the mean change of the pressure at the particles already there. Sensitivity is that change per added particle: of the pressure coefficient if there is a Reference Speed, else in Pa. The fitted power law is in the field data. The input is that of Pressure From Tracks.
      </Documentation>
      @PointInput@
      @WallsInput@
      @Fluid@
      @ParticleMethod@
      <IntVectorProperty name="Steps" label="Steps" command="SetSteps" number_of_elements="1" default_values="9">
        <IntRangeDomain name="range" min="2" max="100"/>
        <Documentation>The rows of the table; there is one more group than steps. Two steps cost about as much as one pressure solution. Default 9.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Seed" label="Seed" command="SetSeed" number_of_elements="1" default_values="1" panel_visibility="advanced">
        <Documentation>Chooses the random groups. Default 1.</Documentation>
      </IntVectorProperty>
      @Source@
      @Outliers@
      @Arrays@
      @Measurements@
      @Reference@
      @WallModel@
      @Convergence@
      <Hints>
        @Menu@
        <View type="SpreadSheetView"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

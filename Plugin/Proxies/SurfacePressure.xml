<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressureSurfacePressure" label="Surface Pressure" class="vtkTrackPressureSurface">
      <Documentation short_help="Pressure on a model, and its loads." long_help="Finds the pressure on a surface from the particles or the PIV vectors round it, with the friction and the loads.">
        Finds the pressure on a surface from the particles or the PIV vectors round it, and the force and moment that it exerts. It offers the boundary-fitted method of Cakir, Gonzalez Saiz and Sciacchitano (2024), their three Cartesian baselines, and a method for any shape. The outputs are the surface with Pressure, the volume in which it was solved, and a table of the loads for Plot Data Over Time. A sheet with fluid on both sides also gets BackPressure and PressureDifference. Parts with no particles nearby hold NaN; the table's Coverage is the share of the area that has a pressure. Where the data resolve the boundary layer, the surface also gets WallShearStress and the table the friction and the total loads; FrictionCoverage is the share of the area where they do.
      </Documentation>
      @PointInput@
      <InputProperty name="Surface" label="Surface" command="SetInputConnection" port_index="1" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The wall, in metres, steady or moving: polygons, a polyline in 2D, or bare points, which are markers to which a wall is fitted. Its normals need not be consistent.</Documentation>
      </InputProperty>
      <InputProperty name="Taps" label="Taps" command="SetInputConnection" port_index="2" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>Optional points with measured pressures. If connected, they set the pressure's level in place of Reference.</Documentation>
      </InputProperty>
      <OutputPort name="Surface" index="0"/>
      <OutputPort name="Volume" index="1"/>
      <OutputPort name="Loads" index="2"/>
      <IntVectorProperty name="Method" label="Method" command="SetMethod" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Boundary Fitted"/>
          <Entry value="2" text="Network"/>
          <Entry value="3" text="Nearest Neighbor"/>
          <Entry value="4" text="Linear Extrapolation"/>
          <Entry value="5" text="Kernel Integration"/>
        </EnumerationDomain>
        <Documentation>Automatic (default): the most accurate method, which is Network. Boundary Fitted: bins on a grid that follows a wall patch. Network: the particle network cut by the surface, and a Gaussian process evaluated on it; for any shape. The last three carry the pressure to the wall from a Cartesian grid, and are for comparison.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="GridSpacing" label="Grid Spacing" command="SetGridSpacing" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="1 3 4 5"/>
        </Hints>
        <Documentation>The distance between grid nodes, in m. Default 0: 0.8 particle spacings.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="BinSize" label="Bin Size" command="SetBinSize" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="1 3 4 5"/>
        </Hints>
        <Documentation>The diameter of the bin round each node, in m. Default 0: each bin grows until it holds 20 particles, or 12 in 2D.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="BinFit" label="Bin Fit" command="SetBinFit" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Linear"/>
          <Entry value="1" text="Mean"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="1 3 4 5"/>
        </Hints>
        <Documentation>Linear (default) fits a slope in each bin, which keeps the one-sided bins on a wall unbiased. Mean is the paper's weighted mean.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="WallClustering" label="Wall Clustering" command="SetWallClustering" number_of_elements="1" default_values="2" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="1" max="100"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="1"/>
        </Hints>
        <Documentation>The height of the grid's top cells over that of its wall cells. Default 2.</Documentation>
      </DoubleVectorProperty>
      @Fluid@
      @Source@
      @Outliers@
      @Arrays@
      @Measurements@
      @Reference@
      <StringVectorProperty name="TapPressureArray" label="Tap Pressure Array" command="SetTapPressureArray" number_of_elements="1" default_values="Pressure" panel_visibility="advanced">
        <Documentation>The name of the point array of Taps that holds their pressures, in Pa. Default: Pressure.</Documentation>
      </StringVectorProperty>
      @Uncertainty@
      <IntVectorProperty name="WettedSides" label="Wetted Sides" command="SetWettedSides" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="One"/>
          <Entry value="2" text="Both"/>
        </EnumerationDomain>
        <Documentation>Which sides of an open surface touch the fluid. Automatic (default): both, unless one has under a third of the other's particles. One: the side with more; particles behind it are left out. Both: a thin plate.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="UseWallAcceleration" label="Use Wall Acceleration" command="SetUseWallAcceleration" number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Lets a moving wall's acceleration inform the pressure gradient on it, as far as the particles agree with it. It comes from the array Acceleration of Surface, or else from a mesh's neighbouring time steps. Default on.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MaximumDistance" label="Maximum Distance" command="SetMaximumDistance" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>A place on the surface gets a pressure only if a particle is in sight within this distance, in m. Default 0: about 2.5 local particle spacings.</Documentation>
      </DoubleVectorProperty>
      @WallModel@
      @Gas@
      @Tracers@
      @Convergence@
      <DoubleVectorProperty name="MomentCenter" label="Moment Center" command="SetMomentCenter" number_of_elements="3" default_values="0 0 0">
        <Documentation>The point about which the moment is taken, in m. Default: the origin.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="AmbientPressure" label="Ambient Pressure" command="SetAmbientPressure" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>Subtracted from the pressure before the loads are summed, in Pa: the pressure behind an open or partly measured wall. Default 0.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="ReferenceArea" label="Reference Area" command="SetReferenceArea" number_of_elements="1" default_values="1">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The area in the force and moment coefficients, in m²; in 2D a length, in m. They need a Reference Speed. Default 1.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="ReferenceLength" label="Reference Length" command="SetReferenceLength" number_of_elements="1" default_values="1">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The length in the moment coefficients, in m. Default 1.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Loads">
        <Property name="MomentCenter"/>
        <Property name="AmbientPressure"/>
        <Property name="ReferenceArea"/>
        <Property name="ReferenceLength"/>
      </PropertyGroup>
      <Hints>
        @Menu@
        <View type="SpreadSheetView" port="2"/>
        <RepresentationType view="RenderView" type="Outline" port="1"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

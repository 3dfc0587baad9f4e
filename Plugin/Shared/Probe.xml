<IntVectorProperty name="GridResolution" label="Grid Resolution" command="SetGridResolution" number_of_elements="1" default_values="0">
  <IntRangeDomain name="range" min="0"/>
  <Documentation>Evaluates the pressure on a regular grid with this many points along its longest side, for smooth iso-surfaces. The grid is the second output; a Probe input takes its place. Default 0: no grid.</Documentation>
</IntVectorProperty>
<IntVectorProperty name="GridExtent" label="Grid Extent" command="SetGridExtent" number_of_elements="1" default_values="0">
  <EnumerationDomain name="enum">
    <Entry value="0" text="This Frame"/>
    <Entry value="1" text="Whole Recording"/>
    <Entry value="2" text="Custom"/>
  </EnumerationDomain>
  <Documentation>What the grid covers. Whole Recording reads every step once to find the box. It and Custom give one grid for all steps, as Pressure Statistics needs, and Zero Mean is then taken over that grid. Default This Frame.</Documentation>
</IntVectorProperty>
<DoubleVectorProperty name="GridBounds" label="Grid Bounds" command="SetGridBounds" number_of_elements="6" default_values="0 0 0 0 0 0">
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="GridExtent" value="2"/>
  </Hints>
  <Documentation>The grid's box when Grid Extent is Custom: x min, x max, y min, y max, z min, z max, in m. Default all 0, which must be replaced.</Documentation>
</DoubleVectorProperty>

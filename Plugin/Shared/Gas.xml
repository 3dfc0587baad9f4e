<DoubleVectorProperty name="TotalTemperature" label="Total Temperature" command="SetTotalTemperature" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <DoubleRangeDomain name="range" min="0"/>
  <Documentation>In K: makes the fluid an ideal gas in steady or mean flow, and adds Density, Temperature and MachNumber. Pressures are then absolute, the Reference or the taps must give one, and the property Density is not used. Default 0: incompressible.</Documentation>
</DoubleVectorProperty>
<DoubleVectorProperty name="GasConstant" label="Gas Constant" command="SetGasConstant" number_of_elements="1" default_values="287.05" panel_visibility="advanced">
  <Documentation>With a Total Temperature: the specific gas constant in J/(kg K). Default 287.05, air.</Documentation>
</DoubleVectorProperty>
<DoubleVectorProperty name="HeatCapacityRatio" label="Heat Capacity Ratio" command="SetHeatCapacityRatio" number_of_elements="1" default_values="1.4" panel_visibility="advanced">
  <Documentation>With a Total Temperature: the ratio of the specific heats. Default 1.4, air.</Documentation>
</DoubleVectorProperty>

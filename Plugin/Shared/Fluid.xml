<StringVectorProperty name="Fluid" label="Fluid" number_of_elements="1" default_values="Water">
  <StringListDomain name="list">
    <String value="Water"/>
    <String value="Air"/>
    <String value="Custom"/>
  </StringListDomain>
  <TrackPressureFluidDomain name="presets">
    <RequiredProperties>
      <Property name="Density" function="Density"/>
      <Property name="KinematicViscosity" function="Viscosity"/>
    </RequiredProperties>
  </TrackPressureFluidDomain>
  <Documentation>Water (default) or Air fills in the next two with their values at 20 °C and 1 atm. Other values there make it Custom.</Documentation>
</StringVectorProperty>
<DoubleVectorProperty name="Density" label="Density" command="SetDensity" number_of_elements="1" default_values="998.2">
  <DoubleRangeDomain name="range" min="0"/>
  <TrackPressureFluidDomain name="presets">
    <RequiredProperties><Property name="Fluid" function="Preset"/></RequiredProperties>
  </TrackPressureFluidDomain>
  <Hints>
    <ShowComponentLabels><ComponentLabel component="0" label="kg/m³"/></ShowComponentLabels>
  </Hints>
  <Documentation>The fluid's density in kg/m³. Default 998.2, water at 20 °C; air has 1.204.</Documentation>
</DoubleVectorProperty>
<DoubleVectorProperty name="KinematicViscosity" label="Kinematic Viscosity" command="SetKinematicViscosity" number_of_elements="1" default_values="1.004e-6">
  <DoubleRangeDomain name="range" min="0"/>
  <Hints>
    <ShowComponentLabels><ComponentLabel component="0" label="m²/s"/></ShowComponentLabels>
  </Hints>
  <Documentation>In m²/s; 0 drops the viscous term. Default 1.004e-6, water at 20 °C; air has 1.516e-5.</Documentation>
</DoubleVectorProperty>

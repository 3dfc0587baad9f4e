<DoubleVectorProperty name="TracerDiameter" label="Tracer Diameter" command="SetTracerDiameter" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <DoubleRangeDomain name="range" min="0"/>
  <Documentation>In m. With the Tracer Density it gives the field data StokesNumber, and a warning above 0.1; the pressure does not change. Default 0: no check.</Documentation>
</DoubleVectorProperty>
<DoubleVectorProperty name="TracerDensity" label="Tracer Density" command="SetTracerDensity" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <DoubleRangeDomain name="range" min="0"/>
  <Documentation>In kg/m³; needed with a Tracer Diameter. Default 0.</Documentation>
</DoubleVectorProperty>
<DoubleVectorProperty name="FlowLength" label="Flow Length" command="SetFlowLength" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <DoubleRangeDomain name="range" min="0"/>
  <Documentation>The size in m of the body or the eddies, for the Stokes number; the speed is the Reference Speed, or else the RMS speed. Default 0: the time scale of the measured accelerations.</Documentation>
</DoubleVectorProperty>

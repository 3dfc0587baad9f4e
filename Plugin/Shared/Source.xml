<IntVectorProperty name="GradientFrom" label="Gradient From" command="SetGradientFrom" number_of_elements="1" default_values="0">
  <EnumerationDomain name="enum">
    <Entry value="0" text="Automatic"/>
    <Entry value="1" text="Acceleration"/>
    <Entry value="2" text="Time-Resolved Velocity"/>
    <Entry value="3" text="Steady Velocity"/>
    <Entry value="4" text="Mean Velocity"/>
    <Entry value="5" text="Frozen Turbulence"/>
    <Entry value="6" text="Pressure Gradient"/>
  </EnumerationDomain>
  <Documentation>What gives the pressure gradient. Automatic (default): an acceleration if there is one, else a mean flow if there are Reynolds stresses, else the series, else a steady flow, with a warning. Acceleration: an array. Time-Resolved Velocity: the neighbouring time steps. Steady Velocity: this step alone, which also suits an unsteady flow if the pressure is known all around it. Mean Velocity: a mean flow with its Reynolds stresses. Frozen Turbulence: this step, carried along unchanged (Taylor's hypothesis). Pressure Gradient: an array.</Documentation>
</IntVectorProperty>

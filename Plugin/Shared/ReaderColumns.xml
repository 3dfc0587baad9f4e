<IntVectorProperty name="VelocityUnit" label="Velocity Unit" command="SetVelocityUnit" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <EnumerationDomain name="enum">
    <Entry value="0" text="From File"/>
    <Entry value="1" text="m/s"/>
    <Entry value="2" text="Length Unit per Second"/>
    <Entry value="3" text="Length Unit per Frame"/>
  </EnumerationDomain>
  <Documentation>The unit of the file's velocities; accelerations follow it. From File (default) goes by the column names, the comments and the format, and warns if it has to assume.</Documentation>
</IntVectorProperty>
<IntVectorProperty name="ReadOtherColumns" label="Read Other Columns" command="SetReadOtherColumns" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <BooleanDomain name="bool"/>
  <Documentation>Also read the remaining numeric columns, under their own names and without converting them. Default off.</Documentation>
</IntVectorProperty>
<StringVectorProperty name="PositionColumns" label="Position Columns" command="SetPositionColumns" number_of_elements="1" default_values="" panel_visibility="advanced">
  <Documentation>Two or three columns, separated by commas, each by its name or its number counted from 1: "px, py, pz" or "3, 4, 5". Default empty: recognised from the file.</Documentation>
</StringVectorProperty>
<StringVectorProperty name="VelocityColumns" label="Velocity Columns" command="SetVelocityColumns" number_of_elements="1" default_values="" panel_visibility="advanced">
  <Documentation>Two or three columns, given as for the positions, or "none". Default empty: recognised from the file.</Documentation>
</StringVectorProperty>
<StringVectorProperty name="TimeColumn" label="Time Column" command="SetTimeColumn" number_of_elements="1" default_values="" panel_visibility="advanced">
  <Documentation>The name or number of the column of times, in s unless its name gives a unit, or "none". Default empty: recognised from the file.</Documentation>
</StringVectorProperty>
<StringVectorProperty name="FrameColumn" label="Frame Column" command="SetFrameColumn" number_of_elements="1" default_values="" panel_visibility="advanced">
  <Documentation>The name or number of the column of frame numbers, or "none". Default empty: recognised from the file.</Documentation>
</StringVectorProperty>

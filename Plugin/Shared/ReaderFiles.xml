<StringVectorProperty name="FileName" label="File Name" command="AddFileName" clean_command="RemoveAllFileNames"
    repeat_command="1" number_of_elements="0" animateable="0" panel_visibility="never">
  <FileListDomain name="files"/>
  <Documentation>One file or a series. A series is put in the order of the numbers in its names.</Documentation>
</StringVectorProperty>
<DoubleVectorProperty name="TimestepValues" label="Timestep Values" information_only="1" repeatable="1">
  <TimeStepsInformationHelper/>
  <Documentation>The times of the steps, in s.</Documentation>
</DoubleVectorProperty>
<IntVectorProperty name="LengthUnit" label="Length Unit" command="SetLengthUnit" number_of_elements="1" default_values="0">
  <EnumerationDomain name="enum">
    <Entry value="0" text="From File"/>
    <Entry value="1" text="m"/>
    <Entry value="2" text="cm"/>
    <Entry value="3" text="mm"/>
    <Entry value="4" text="um"/>
    <Entry value="5" text="Custom"/>
  </EnumerationDomain>
  <Documentation>The unit of the file's positions, which are converted to m. Velocities in pixels follow it. From File (default) goes by the column names, the comments and the format, and warns if it has to assume.</Documentation>
</IntVectorProperty>
<DoubleVectorProperty name="LengthScale" label="Length Scale" command="SetLengthScale" number_of_elements="1" default_values="1">
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="LengthUnit" values="5"/>
  </Hints>
  <Documentation>The size in m of one unit of position, such as a pixel. Default 1.</Documentation>
</DoubleVectorProperty>
<DoubleVectorProperty name="FrameInterval" label="Frame Interval" command="SetFrameInterval" number_of_elements="1" default_values="0">
  <DoubleRangeDomain name="range" min="0"/>
  <Hints><ShowComponentLabels><ComponentLabel component="0" label="s"/></ShowComponentLabels></Hints>
  <Documentation>The time in s from one frame number to the next. It replaces any times in the files. Default 0: from the files, or 1 s with a warning if they give none.</Documentation>
</DoubleVectorProperty>

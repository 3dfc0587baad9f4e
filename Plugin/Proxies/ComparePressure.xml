<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressureComparePressure" class="vtkTrackPressureCompare" label="Compare Pressure">
      <Documentation short_help="Compare pressure results with a reference."
        long_help="Difference fields and error norms of any number of pressure results.">
        Compares the Pressure of each input with a reference: the Reference Input if one is
        connected, else the Reference Array, else the first input. Results on other points are
        interpolated in their cells, with the help of PressureGradient. The first output is the
        reference's dataset with Difference0, Difference1 and so on, each an input minus the
        reference. The second is a table with one row per input: RMS, MeanAbsolute and Maximum in
        Pa, RelativeRMS (over the reference's RMS about its mean), Correlation, Coverage (the share
        of the reference's points compared) and ComputeTime (the seconds of that input's last update).
        The third has the main figures for reading, under headings with units.
      </Documentation>
      <InputProperty name="Input" label="Input" command="AddInputConnection" clean_command="RemoveAllResults" multiple_input="1" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="scalars" attribute_type="any" number_of_components="1" optional="1"/>
        <Documentation>One or more results with a Pressure array. In the GUI, select them all before applying the filter.</Documentation>
      </InputProperty>
      <InputProperty name="ReferenceInput" label="Reference Input" command="SetInputConnection" port_index="1" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>An optional dataset that holds the reference: its Reference Array, or else its Pressure.</Documentation>
      </InputProperty>
      <StringVectorProperty name="ReferenceArray" label="Reference Array" command="SetInputArrayToProcess"
          number_of_elements="5" element_types="0 0 0 0 2" default_values="0;0;0;0;ExactPressure" default_values_delimiter=";">
        <TrackPressureArrayDomain name="array_list" input_domain_name="scalars" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </TrackPressureArrayDomain>
        <Documentation>The reference pressure in Pa. None takes the Pressure of the Reference Input, or of the first input. Default: the array named ExactPressure, else None.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="AlignOffsets" label="Align Offsets" command="SetAlignOffsets" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Removes the mean difference in each region, since a pressure is known only up to a constant there. Default on.</Documentation>
      </IntVectorProperty>
      <OutputPort name="Differences" index="0"/>
      <OutputPort name="Norms" index="1"/>
      <OutputPort name="Report" index="2"/>
      <Hints>
        @Menu@
        <RepresentationType view="RenderView" type="Point Gaussian" port="0"/>
        <View type="SpreadSheetView" port="1"/>
        <View type="None" port="2"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

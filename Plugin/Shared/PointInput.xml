<InputProperty name="Input" label="Input" command="SetInputConnection" port_index="0">
  <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
  <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
  <InputArrayDomain name="vectors" attribute_type="point" number_of_components="2,3" optional="1"/>
  <InputArrayDomain name="scalars" attribute_type="point" number_of_components="1" optional="1"/>
  <InputArrayDomain name="tensors" attribute_type="point" number_of_components="3,6,9" optional="1"/>
  <InputArrayDomain name="arrays" attribute_type="point" optional="1"/>
  <Documentation>Any dataset with points, in metres. Blocks are merged. Points in one plane make a 2D problem.</Documentation>
</InputProperty>

<StringVectorProperty name="ReynoldsStressArray" label="Reynolds Stress Array" command="SetInputArrayToProcess"
    number_of_elements="5" element_types="0 0 0 0 2" default_values="4;0;0;0;ReynoldsStress"
    default_values_delimiter=";" panel_visibility="advanced">
  <TrackPressureArrayDomain name="array_list" input_domain_name="tensors" none_string="None">
    <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
  </TrackPressureArrayDomain>
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="GradientFrom" values="0 4"/>
  </Hints>
  <Documentation>Velocity covariances in m²/s², without the density: six components (xx, yy, zz, xy, yz, xz), nine, or three (xx, yy, xy). The velocity is then the mean. With None, Mean Velocity finds both from a series on a grid, or from pooled particles in Pressure From Tracks and Surface Pressure. Default: the array named ReynoldsStress, else None.</Documentation>
</StringVectorProperty>
<DoubleVectorProperty name="ConvectionVelocity" label="Convection Velocity" command="SetConvectionVelocity" number_of_elements="3" default_values="0 0 0">
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="GradientFrom" values="5"/>
  </Hints>
  <Documentation>The uniform velocity in m/s that carries the turbulence. Default zeros: the average of the velocities.</Documentation>
</DoubleVectorProperty>
<StringVectorProperty name="UncertaintyArray" label="Uncertainty Array" command="SetUncertaintyArray"
    number_of_elements="5" element_types="0 0 0 0 2" default_values="4;0;0;0;AccelerationUncertainty"
    default_values_delimiter=";" panel_visibility="advanced">
  <TrackPressureArrayDomain name="array_list" input_domain_name="arrays" none_string="None">
    <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
  </TrackPressureArrayDomain>
  <Documentation>The standard deviation of each acceleration in m/s², with one or three components; it weights the samples. Default: the array named AccelerationUncertainty, else None.</Documentation>
</StringVectorProperty>
<StringVectorProperty name="MaskArray" label="Mask Array" command="SetInputArrayToProcess"
    number_of_elements="5" element_types="0 0 0 0 2" default_values="6;0;0;0;None"
    default_values_delimiter=";" panel_visibility="advanced">
  <TrackPressureArrayDomain name="array_list" input_domain_name="scalars" none_string="None">
    <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
  </TrackPressureArrayDomain>
  <Documentation>Samples where this array is not zero are left out, as are those that VTK has blanked or resampled from outside the data. Default None.</Documentation>
</StringVectorProperty>
<IntVectorProperty name="InvertMask" label="Invert Mask" command="SetInvertMask" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <BooleanDomain name="bool"/>
  <Documentation>Leaves out the samples where the Mask Array is zero instead, as a validity flag needs. Default off.</Documentation>
</IntVectorProperty>
<IntVectorProperty name="NoiseFilter" label="Noise Filter" command="SetNoiseFilter" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <EnumerationDomain name="enum">
    <Entry value="0" text="Automatic"/>
    <Entry value="1" text="Off"/>
  </EnumerationDomain>
  <Documentation>For velocities at fixed points, as PIV gives them. Automatic (default): filters them as far as their noise calls for, and keeps windows that straddle a wall or a mask out of the derivatives; clean data stay as they are. Off: three frames, and every vector as it is.</Documentation>
</IntVectorProperty>

<StringVectorProperty name="VelocityArray" label="Velocity Array" command="SetInputArrayToProcess"
    number_of_elements="5" element_types="0 0 0 0 2" default_values="0;0;0;0;Velocity"
    default_values_delimiter=";" panel_visibility="advanced">
  <TrackPressureArrayDomain name="array_list" input_domain_name="vectors" none_string="None">
    <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
  </TrackPressureArrayDomain>
  <Documentation>The velocity in m/s. Default: the array named Velocity, else one whose name plainly means that (U, velocity_vectors) or scalars u, v and w, else None.</Documentation>
</StringVectorProperty>
<StringVectorProperty name="AccelerationArray" label="Acceleration Array" command="SetInputArrayToProcess"
    number_of_elements="5" element_types="0 0 0 0 2" default_values="1;0;0;0;Acceleration"
    default_values_delimiter=";" panel_visibility="advanced">
  <TrackPressureArrayDomain name="array_list" input_domain_name="vectors" none_string="None">
    <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
  </TrackPressureArrayDomain>
  <Documentation>The material acceleration in m/s². Default: the array named Acceleration, else None.</Documentation>
</StringVectorProperty>
<StringVectorProperty name="GradientArray" label="Gradient Array" command="SetInputArrayToProcess"
    number_of_elements="5" element_types="0 0 0 0 2" default_values="2;0;0;0;PressureGradient"
    default_values_delimiter=";" panel_visibility="default">
  <TrackPressureArrayDomain name="array_list" input_domain_name="vectors" none_string="None">
    <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
  </TrackPressureArrayDomain>
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="GradientFrom" values="6"/>
  </Hints>
  <Documentation>The pressure gradient in Pa/m. Default: the array named PressureGradient, else None.</Documentation>
</StringVectorProperty>

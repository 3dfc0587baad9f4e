<IntVectorProperty name="WallCondition" label="Wall Condition" command="SetWallCondition" number_of_elements="1" default_values="0" panel_visibility="advanced">
  <EnumerationDomain name="enum">
    <Entry value="0" text="Automatic"/>
    <Entry value="1" text="No Slip"/>
    <Entry value="2" text="Free"/>
  </EnumerationDomain>
  <Documentation>Automatic (default) decides for each patch of a wall: where the data resolve its boundary layer the fluid takes the wall's velocity, and where they do not the outer pressure is carried across the layer. No Slip: the first everywhere. Free: walls only separate the fluid.</Documentation>
</IntVectorProperty>
<DoubleVectorProperty name="WallVelocity" label="Wall Velocity" command="SetWallVelocity" number_of_elements="3" default_values="0 0 0" panel_visibility="advanced">
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="WallCondition" values="0 1"/>
  </Hints>
  <Documentation>The velocity of all walls, in m/s. Default zeros: that of the Wall Velocity Array, else that of a mesh's neighbouring time steps, else at rest.</Documentation>
</DoubleVectorProperty>
<StringVectorProperty name="WallVelocityArray" label="Wall Velocity Array" command="SetWallVelocityArray" number_of_elements="1" default_values="Velocity" panel_visibility="advanced">
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="WallCondition" values="0 1"/>
  </Hints>
  <Documentation>The name of the point array of the walls that holds their velocity, in m/s. Default: Velocity, if there is one.</Documentation>
</StringVectorProperty>

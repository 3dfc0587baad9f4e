<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressurePoolSnapshots" class="vtkTrackPressurePoolSnapshots" label="Pool Snapshots">
      <Documentation short_help="Merges time steps and repeated runs into one denser cloud.">
        Merges the particles of a time window, of one phase of a cycle, or of repeated runs, as
        Neeteson and Rival (2015) and Cakir et al. (2024) do to raise the seeding density. Apply it
        after Fit Tracks. It adds each particle's Time and Run.
      </Documentation>
      <InputProperty name="Input" label="Input" command="AddInputConnection" clean_command="RemoveAllInputs" multiple_input="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="vectors" attribute_type="point" number_of_components="2,3" optional="1"/>
        <Documentation>One or more runs on a common clock. An input without time steps is taken whole.</Documentation>
      </InputProperty>
      <IntVectorProperty name="Mode" label="Mode" command="SetMode"
          number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="All Steps"/>
          <Entry value="1" text="Time Range"/>
          <Entry value="2" text="Sliding Window"/>
          <Entry value="3" text="Phase"/>
        </EnumerationDomain>
        <Documentation>
          Which time steps to merge. Sliding Window follows the present time; the others give one
          steady cloud. Default All Steps.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="TimeRange" label="Time Range" command="SetTimeRange"
          number_of_elements="2" default_values="0 1">
        <Hints>
          @TimeSpan@
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Mode" values="1"/>
        </Hints>
        <Documentation>The first and last time in s, both included. Default 0 to 1.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="WindowDuration" label="Window Duration" command="SetWindowDuration"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          @Seconds@
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Mode" values="2"/>
        </Hints>
        <Documentation>
          The length in s of the window centred on the present. Default 0: five frames.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Period" label="Period" command="SetPeriod"
          number_of_elements="1" default_values="1">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          @Seconds@
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Mode" values="3"/>
        </Hints>
        <Documentation>The length of the cycle in s. Phase 0 is at time 0. Default 1.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Phase" label="Phase" command="SetPhase"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" max="1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Mode" values="3"/>
        </Hints>
        <Documentation>
          The middle of the part of the cycle to keep, as a fraction of the period. Default 0.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="PhaseWidth" label="Phase Width" command="SetPhaseWidth"
          number_of_elements="1" default_values="0.05">
        <DoubleRangeDomain name="range" min="0" max="1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Mode" values="3"/>
        </Hints>
        <Documentation>The length of that part, as a fraction of the period. Default 0.05.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="FrameVelocity" label="Frame Velocity" command="SetFrameVelocity"
          number_of_elements="3" default_values="0 0 0">
        <Documentation>
          The velocity in m/s of a frame of reference in which the flow changes least. Positions and
          velocities are taken into it. Default 0: the laboratory.
        </Documentation>
      </DoubleVectorProperty>
      <StringVectorProperty name="VelocityArray" label="Velocity Array" command="SetInputArrayToProcess"
          number_of_elements="5" element_types="0 0 0 0 2" default_values="0;0;0;0;Velocity"
          default_values_delimiter=";" panel_visibility="advanced">
        <TrackPressureArrayDomain name="array_list" input_domain_name="vectors" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </TrackPressureArrayDomain>
        <Documentation>
          The velocity in m/s from which Frame Velocity is taken. Default: the array named Velocity,
          else None.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="TimestepValues" label="Timestep Values" repeatable="1" information_only="1">
        <TimeStepsInformationHelper/>
        <Documentation>The times of the output, in s.</Documentation>
      </DoubleVectorProperty>
      <OutputPort name="Particles" index="0"/>
      <Hints>
        @Menu@
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

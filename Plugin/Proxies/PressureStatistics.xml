<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressurePressureStatistics" class="vtkTrackPressureStatistics" label="Pressure Statistics">
      <Documentation short_help="Mean and RMS pressure, phase averages, time histories and spectra.">
        Goes once through a recording, one time step in memory at a time. The first output has
        MeanPressure and PressureRMS (about the mean) in Pa, and ValidFrames, the number of steps
        that had a value at each point. With taps, the second output is a table of Time and the
        pressures Tap0, Tap1 and so on, and the third has Frequency in Hz and their one-sided power
        spectral densities in Pa²/Hz, after Welch (1967). Show Pressure plots both. RMS and spectra
        depend on the pressure filter's Reference.
      </Documentation>
      <InputProperty name="Input" label="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="scalars" attribute_type="any" number_of_components="1" optional="1"/>
        <Documentation>A series on fixed points: a PIV grid, a Probe, a grid whose Grid Extent is Whole Recording or Custom, or a surface. A surface that keeps its cells may move, and its points and taps are then followed.</Documentation>
      </InputProperty>
      <InputProperty name="Taps" label="Taps" command="SetInputConnection" port_index="1" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>An optional dataset, in metres, at whose points the pressure is interpolated for histories and spectra. On a surface, a tap takes the nearest place within a cell's diameter.</Documentation>
      </InputProperty>
      <StringVectorProperty name="PressureArray" label="Pressure Array" command="SetInputArrayToProcess"
          number_of_elements="5" element_types="0 0 0 0 2" default_values="0;0;0;0;Pressure" default_values_delimiter=";">
        <TrackPressureArrayDomain name="array_list" input_domain_name="scalars" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </TrackPressureArrayDomain>
        <Documentation>The values, such as PressureDifference or PressureCoefficient, with NaN where missing. Default: the array named Pressure.</Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="TimeRange" label="Time Range" command="SetTimeRange" number_of_elements="2" default_values="0 0">
        <DoubleRangeDomain name="range"/>
        <Hints>@TimeSpan@</Hints>
        <Documentation>The first and last time in s, both included. Default 0 and 0: all steps.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="RemoveLevel" label="Remove Level" command="SetRemoveLevel" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Subtracts from each step its mean departure from the average of the steps before it. That removes a level that wanders with the coverage, and also any real fluctuation that all points share. Default off.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Period" label="Period" command="SetPeriod" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>@Seconds@</Hints>
        <Documentation>The length of a cycle in s, with phase 0 at time 0. It adds PhaseMeanPressure, PhasePressureRMS and PhaseValidFrames, with one component per bin. Default 0: no phase averages.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="PhaseBins" label="Phase Bins" command="SetPhaseBins" number_of_elements="1" default_values="12">
        <IntRangeDomain name="range" min="2"/>
        <Documentation>The number of equal parts of the cycle. The first is centred on phase 0. Default 12.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="TapPoints" label="Tap Points" command="AddTapPoint" clean_command="RemoveAllTapPoints"
          repeat_command="1" number_of_elements_per_command="3" number_of_elements="0">
        <Hints>
          <ShowComponentLabels><ComponentLabel component="0" label="x, m"/><ComponentLabel component="1" label="y, m"/><ComponentLabel component="2" label="z, m"/></ShowComponentLabels>
        </Hints>
        <Documentation>Further taps, as x, y and z in m. They are numbered after those of Taps. Default: none.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="SegmentLength" label="Segment Length" command="SetSegmentLength" number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>The time steps in each Hann-windowed segment of a spectrum; segments overlap by half. Longer ones resolve frequency better and scatter more. Default 0: 256, or the whole recording if that is shorter.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Phase Averages">
        <Property name="Period"/>
        <Property name="PhaseBins"/>
      </PropertyGroup>
      <PropertyGroup label="Histories and Spectra">
        <Property name="TapPoints"/>
        <Property name="SegmentLength"/>
      </PropertyGroup>
      <OutputPort name="Averages" index="0"/>
      <OutputPort name="Histories" index="1"/>
      <OutputPort name="Spectra" index="2"/>
      <Hints>
        @Menu@
        <Plotable/>
        <RepresentationType view="RenderView" type="Surface" port="0"/>
        <View type="None" port="1"/>
        <View type="None" port="2"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

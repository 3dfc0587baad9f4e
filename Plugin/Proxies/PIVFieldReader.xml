<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="TrackPressurePIVFieldReader" label="PIV Field Reader" class="vtkTrackPressurePIVFieldReader">
      <Documentation short_help="Read PIV vector fields." long_help="Read PIV vector fields as image data per time step, in SI units.">
        Reads planar, stereo and volumetric fields from DaVis (vc7, text, CSV and Tecplot), PIVlab (MAT, text and Tecplot), PIVview (NetCDF and Tecplot), TSI Insight, Dantec DynamicStudio and OpenPIV, and any table, Tecplot, NetCDF or MATLAB file of x, y, u and v. The format is recognised by content, and the grid from the coordinates. Each time step is image data with ascending axes and the array Velocity, which is NaN where a vector is invalid or missing, and with Acceleration and ReynoldsStress where the files have them.
      </Documentation>
      @ReaderFiles@
      <IntVectorProperty name="ReadWholeRun" label="Read Whole Run" command="SetReadWholeRun" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>With a single TSI Insight file, read all the files of its run in the same folder, which the file dialog does not group. Default off: a warning says when there are more.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="PulseSeparation" label="Pulse Separation" command="SetPulseSeparation" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>@Seconds@</Hints>
        <Documentation>The time in s between the two images of a pair, which turns displacements into velocities. When it is set, vectors without a unit count as displacements. Default 0: from the file, or else the Frame Interval with a warning.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="ImageAxes" label="Image Axes" command="SetImageAxes" number_of_elements="1" default_values="0" panel_visibility="default">
        <BooleanDomain name="bool"/>
        <Documentation>The file's y axis points down, as in an image: negate y and v together. Default off.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ReverseV" label="Reverse V" command="SetReverseV" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>The file's v runs against its y axis, as in some versions of OpenPIV: negate v alone. Default off.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="KeepReplacedVectors" label="Keep Replaced Vectors" command="SetKeepReplacedVectors" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Keep the vectors that the PIV program marked as interpolated or substituted. Default off: they become NaN.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Flags" label="Flags" command="SetFlags" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="From File"/>
          <Entry value="1" text="Zero Is Valid"/>
          <Entry value="2" text="Positive Is Valid"/>
          <Entry value="3" text="Ignore"/>
        </EnumerationDomain>
        <Documentation>What the values of the flag column mean. From File (default) follows the program that wrote it. Ignore also ignores a mask column.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ZeroVectors" label="Zero Vectors" command="SetZeroVectors" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="From File"/>
          <Entry value="1" text="Missing"/>
          <Entry value="2" text="Valid"/>
        </EnumerationDomain>
        <Documentation>What a vector of exactly zero stands for. From File (default): missing in DaVis files without a flag; elsewhere missing in patches and in moving fluid, with a warning, and valid at a wall or a stagnation point.</Documentation>
      </IntVectorProperty>
      @ReaderColumns@
      <StringVectorProperty name="FlagColumn" label="Flag Column" command="SetFlagColumn" number_of_elements="1" default_values="" panel_visibility="advanced">
        <Documentation>The name or number of the column that marks valid vectors, or "none". Default empty: recognised from the file.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="AccelerationColumns" label="Acceleration Columns" command="SetAccelerationColumns" number_of_elements="1" default_values="" panel_visibility="advanced">
        <Documentation>The material acceleration: two or three columns, given as for the positions, or "none". Default empty: recognised from the file.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="ReynoldsStressColumns" label="Reynolds Stress Columns" command="SetReynoldsStressColumns" number_of_elements="1" default_values="" panel_visibility="advanced">
        <Documentation>Velocity covariances without the density: three columns (xx, yy, xy) or six (xx, yy, zz, xy, yz, xz), given as for the positions, or "none". Default empty: recognised from the file.</Documentation>
      </StringVectorProperty>
      <PropertyGroup label="Columns">
        <Property name="PositionColumns"/>
        <Property name="VelocityColumns"/>
        <Property name="AccelerationColumns"/>
        <Property name="ReynoldsStressColumns"/>
        <Property name="FlagColumn"/>
        <Property name="TimeColumn"/>
        <Property name="FrameColumn"/>
        <Property name="ReadOtherColumns"/>
      </PropertyGroup>
      <Hints>
        <ReaderFactory extensions="vc7 VC7 mat MAT nc NC nc4 cdf vec VEC v3d V3D csv CSV tsv TSV txt TXT dat DAT tec TEC" file_description="PIV Fields (Track Pressure)"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="TrackPressureParticleTrackReader" label="Particle Track Reader" class="vtkTrackPressureParticleTrackReader">
      <Documentation short_help="Read particle tracks." long_help="Read particle tracks as points per time step, in SI units.">
        Reads Tecplot ASCII (DaVis Shake-the-Box, the Data Assimilation Challenge), OpenPTV (ptv_is, xuap, trajPoint), MyPTV, OpenLPT, trackpy, TrackMate, TracTrac, the HDF5 files of flowtracks, proPTV and 4D-PTV, MATLAB arrays of track structs, and any table, as text, MATLAB or NetCDF variables. The format is recognised by content. Each time step is a cloud of points with TrackId, and with Velocity and Acceleration where the files have them. Missing values are NaN, and a particle on no track has a negative TrackId of its own.
      </Documentation>
      @ReaderFiles@
      @ReaderColumns@
      <StringVectorProperty name="TrackIdColumn" label="Track Id Column" command="SetTrackIdColumn" number_of_elements="1" default_values="" panel_visibility="advanced">
        <Documentation>The name or number of the column that tells tracks apart, or "none". Default empty: recognised from the file.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="AccelerationColumns" label="Acceleration Columns" command="SetAccelerationColumns" number_of_elements="1" default_values="" panel_visibility="advanced">
        <Documentation>Two or three columns, given as for the positions, or "none". Default empty: recognised from the file.</Documentation>
      </StringVectorProperty>
      <PropertyGroup label="Columns">
        <Property name="TrackIdColumn"/>
        <Property name="TimeColumn"/>
        <Property name="FrameColumn"/>
        <Property name="PositionColumns"/>
        <Property name="VelocityColumns"/>
        <Property name="AccelerationColumns"/>
        <Property name="ReadOtherColumns"/>
      </PropertyGroup>
      <Hints>
        <ReaderFactory extensions="csv CSV tsv TSV txt TXT dat DAT tec TEC h5 H5 hdf5 HDF5 mat MAT nc NC nc4 cdf"
            filename_patterns="ptv_is.* xuap.* trajPoint.* *trajec*" file_description="Particle Tracks (Track Pressure)"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

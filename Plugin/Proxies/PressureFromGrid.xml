<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressurePressureFromGrid" label="Pressure From Grid" class="vtkTrackPressureFromGrid">
      <Documentation short_help="Pressure from PIV grids and meshes." long_help="Finds the pressure gradient from a measured field and integrates it over a grid or a mesh.">
        Finds the pressure gradient from the momentum equation and integrates it by the one-shot omnidirectional method of Zigunov and Charonko (2024), which needs no boundary conditions. The input is an image, a rectilinear or structured grid, or a mesh of convex cells, in 2D or 3D, with data on its points or its cells. NaN marks a missing vector. The output adds Pressure, PressureGradient and Region, and blanks the cells without a pressure. A planar measurement lacks the derivatives normal to its plane, so its pressure is right only where the flow is nearly two-dimensional.
      </Documentation>
      <InputProperty name="Input" label="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="vectors" attribute_type="any" number_of_components="2,3" optional="1"/>
        <InputArrayDomain name="scalars" attribute_type="any" number_of_components="1" optional="1"/>
        <InputArrayDomain name="arrays" attribute_type="any" optional="1"/>
        <InputArrayDomain name="tensors" attribute_type="any" number_of_components="3,6,9" optional="1"/>
        <Documentation>A grid or a mesh, in metres. Blocks are merged.</Documentation>
      </InputProperty>
      @WallsInput@
      @Fluid@
      @Source@
      <IntVectorProperty name="TimeDerivative" label="Time Derivative" command="SetTimeDerivative" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Eulerian"/>
          <Entry value="1" text="Pseudo-Tracking"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="GradientFrom" values="0 2"/>
        </Hints>
        <Documentation>Eulerian (default) differences the velocity at fixed points. Pseudo-Tracking follows imaginary particles through the frames (Liu and Katz 2006), and is better when the flow moves more than a grid spacing per frame.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="TimeWindow" label="Time Window" command="SetTimeWindow" number_of_elements="1" default_values="3" panel_visibility="advanced">
        <IntRangeDomain name="range" min="3" max="5"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="GradientFrom" values="0 2"/>
        </Hints>
        <Documentation>The frames in a time derivative: 3 (default), which the Noise Filter widens to a fit over five for noisy data; or 5, which is of fourth order when Eulerian but passes a third more noise.</Documentation>
      </IntVectorProperty>
      @Arrays@
      @Measurements@
      <StringVectorProperty name="MeanVelocityArray" label="Mean Velocity Array" command="SetInputArrayToProcess"
          number_of_elements="5" element_types="0 0 0 0 2" default_values="5;0;0;0;MeanVelocity"
          default_values_delimiter=";" panel_visibility="default">
        <TrackPressureArrayDomain name="array_list" input_domain_name="vectors" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </TrackPressureArrayDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="GradientFrom" values="5"/>
        </Hints>
        <Documentation>The local mean flow in m/s that carries the turbulence, for shear flows. Default: the array named MeanVelocity, else None.</Documentation>
      </StringVectorProperty>
      @Reference@
      <IntVectorProperty name="MedianTest" label="Median Test" command="SetMedianTest" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Removes outliers by the normalised median test of Westerweel and Scarano (2005). Default off.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MedianThreshold" label="Median Threshold" command="SetMedianThreshold" number_of_elements="1" default_values="2" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="MedianTest" values="1"/>
        </Hints>
        <Documentation>The normalised residual above which a vector is an outlier; it has no unit. Default 2.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MedianNoise" label="Median Noise" command="SetMedianNoise" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="MedianTest" values="1"/>
        </Hints>
        <Documentation>The scatter of good vectors, in the field's unit; 0.1 pixel per pulse interval is usual. Default 0: the measured noise, and at least 2 % of a typical magnitude.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="FillGaps" label="Fill Gaps" command="SetFillGaps" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Fills small holes from a quadratic fit to the vectors around them. Masked samples are never filled. Default off.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="LargestGap" label="Largest Gap" command="SetLargestGap" number_of_elements="1" default_values="9" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0" max="100"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="FillGaps" values="1"/>
        </Hints>
        <Documentation>The most samples that a hole may have to be filled. Default 9.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Smoothing" label="Smoothing" command="SetSmoothing" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" max="10"/>
        <Documentation>The Gaussian width of a local quadratic fit, in grid spacings. Default 0: as the Noise Filter chooses.</Documentation>
      </DoubleVectorProperty>
      @Uncertainty@
      <DoubleVectorProperty name="NoiseLevel" label="Noise Level" command="SetNoiseLevel" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="EstimateUncertainty" values="1"/>
        </Hints>
        <Documentation>The standard deviation of each component of the velocity in m/s, or of the acceleration or gradient if that is the source. Default 0: estimated from the field's roughness.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="WindowOverlap" label="Window Overlap" command="SetWindowOverlap" number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" max="0.9"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="EstimateUncertainty" values="1"/>
        </Hints>
        <Documentation>The overlap of the PIV interrogation windows, as a fraction such as 0.5 or 0.75. Overlap correlates the noise. Default 0: as the noise itself shows.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Method" label="Method" command="SetMethod" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Omnidirectional"/>
          <Entry value="1" text="Poisson"/>
          <Entry value="2" text="Classical Poisson"/>
        </EnumerationDomain>
        <Documentation>Omnidirectional (default) weighs each link by its face area. For comparison, Poisson is the finite-volume equation with Neumann boundaries, and Classical Poisson the finite-difference one that Zigunov and Charonko compare with; it needs a uniform or rectilinear grid.</Documentation>
      </IntVectorProperty>
      @WallModel@
      @Gas@
      @Tracers@
      @Convergence@
      <PropertyGroup label="Cleaning">
        <Property name="MaskArray"/>
        <Property name="InvertMask"/>
        <Property name="NoiseFilter"/>
        <Property name="MedianTest"/>
        <Property name="MedianThreshold"/>
        <Property name="MedianNoise"/>
        <Property name="FillGaps"/>
        <Property name="LargestGap"/>
        <Property name="Smoothing"/>
      </PropertyGroup>
      <Hints>
        @Menu@
        <RepresentationType view="RenderView" type="Slice"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

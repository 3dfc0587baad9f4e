<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="TrackPressureMeshlessPressure" label="Meshless Pressure" class="vtkTrackPressureMeshless">
      <Documentation short_help="Analytic velocity and pressure by constrained regression." long_help="Fits smooth velocity and pressure fields to scattered, noisy velocities.">
        Fits an analytic, divergence-free velocity to scattered measurements and solves the pressure Poisson equation on it, after Sperotto, Pieraccini and Mendez (2022). Constraint points, basis size and regularisation are chosen from the data. The default partition of unity takes time and memory in proportion to the number of points; the paper's dense Gaussian basis is an option, with all of its settings. The first output has the input's points, joined by Delaunay cells, with Pressure, PressureGradient, Region, FittedVelocity, VelocityGradient and Divergence. The second has the same on a Probe or a regular grid.
      </Documentation>
      @PointInput@
      @WallsInput@
      <InputProperty name="Taps" label="Taps" command="SetInputConnection" port_index="2" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>Optional points with measured pressures, in metres and Pa. The result passes through them, and they set its level in place of Reference.</Documentation>
      </InputProperty>
      <InputProperty name="Probe" label="Probe" command="SetInputConnection" port_index="3" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>An optional dataset, in metres, at whose points the fields are evaluated for the second output. Points in a solid or far from every particle get NaN.</Documentation>
      </InputProperty>
      <InputProperty name="Constraints" label="Constraints" command="SetInputConnection" port_index="4" null_on_empty="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Hints><Optional/></Hints>
        <Documentation>Optional points with conditions of your own, such as an inlet: the point arrays Velocity (m/s), or NormalDerivative (1/s) with Normals; NaN where there is none. Dense also makes the velocity divergence-free there, and gives the pressure a Neumann condition along Normals.</Documentation>
      </InputProperty>
      @Fluid@
      @Source@
      @Arrays@
      @Measurements@
      @Reference@
      @Uncertainty@
      @Probe@
      <StringVectorProperty name="TapPressureArray" label="Tap Pressure Array" command="SetTapPressureArray" number_of_elements="1" default_values="Pressure" panel_visibility="advanced">
        <Documentation>The name of the point array of Taps that holds their pressures, in Pa. Default: Pressure.</Documentation>
      </StringVectorProperty>
      @WallModel@
      <DoubleVectorProperty name="ConstraintSpacing" label="Constraint Spacing" command="SetConstraintSpacing" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>The distance in m between the constraint points on the Walls and the outline. Default 0: 1.2 particle spacings, which Dense widens to half a cluster.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="DivergenceFree" label="Divergence Free" command="SetDivergenceFree" number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Keeps the fitted velocity free of divergence. Turn it off for a plane through a flow that is not two-dimensional. Default on.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="RejectOutliers" label="Reject Outliers" command="SetRejectOutliers" number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>Leaves out vectors that miss the fit by five times as much as their neighbours do. Default on.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Seed" label="Seed" command="SetSeed" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>Fixes the random placement of patches and clusters, so that results repeat. Default 0.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Method" label="Method" command="SetMethod" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Partition of Unity"/>
          <Entry value="2" text="Dense"/>
        </EnumerationDomain>
        <Documentation>Partition of Unity blends local fits; it is much the faster. Dense is the single Gaussian basis of Sperotto et al., whose time grows with the cube of the points. Automatic (default): the partition, unless one of the settings from Cluster Sizes to Pressure Tolerance is given.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="PatchPoints" label="Patch Points" command="SetPatchPoints" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0 1"/>
        </Hints>
        <Documentation>The number of points in a patch, 30 or more; larger patches smooth more. Default 0: by cross-validation, with smaller patches where the flow needs them.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ClusterSizes" label="Cluster Sizes" command="SetClusterSizes" number_of_elements="4" default_values="0 0 0 0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0 2"/>
        </Hints>
        <Documentation>Dense: the members per cluster at up to four levels, ended by zeros; the paper uses 6, 10, 20. Default zeros: small clusters wherever the Partition of Unity needs small patches.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Overlap" label="Overlap" command="SetOverlap" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0 2"/>
        </Hints>
        <Documentation>Dense: the value of a Gaussian at the nearest centre of its level, between 0 and 1. Default 0: the paper's 0.88.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="LargestShapeFactor" label="Largest Shape Factor" command="SetLargestShapeFactor" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0 2"/>
        </Hints>
        <Documentation>Dense: the limit in 1/m on c in exp(-c²r²), which keeps Gaussians from being too narrow. Default 0: automatic.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="DivergencePenalty" label="Divergence Penalty" command="SetDivergencePenalty" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0 2"/>
        </Hints>
        <Documentation>Dense: the weight in m² of the squared divergence against the squared misfit. Default 0: automatic.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="VelocityTolerance" label="Velocity Tolerance" command="SetVelocityTolerance" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0 2"/>
        </Hints>
        <Documentation>Dense: the regularisation of the velocity, as the inverse of the condition number of the fit without its penalty; the paper uses 1e-12. Default 0: by cross-validation.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="PressureTolerance" label="Pressure Tolerance" command="SetPressureTolerance" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="0 2"/>
        </Hints>
        <Documentation>Dense: the same for the pressure. Default 0: the paper's 1e-12.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="PolynomialDegree" label="Polynomial Degree" command="SetPolynomialDegree" number_of_elements="1" default_values="1" panel_visibility="advanced">
        <IntRangeDomain name="range" min="-1" max="4"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="2"/>
        </Hints>
        <Documentation>The degree of the polynomials beside the Gaussians, up to 4; -1 for none. Default 1.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="OutlineConstraints" label="Outline Constraints" command="SetOutlineConstraints" number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="2"/>
        </Hints>
        <Documentation>Places divergence-free and Neumann constraints on the outline of the cloud. Turn it off to use only your own Constraints. Default on.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="PressureForm" label="Pressure Form" command="SetPressureForm" number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Collocation"/>
          <Entry value="2" text="Weak"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Method" values="2"/>
        </Hints>
        <Documentation>Dense: Collocation is the paper's Poisson equation with Neumann constraints. Weak fits the pressure gradient, and needs no derivatives on the boundary. Automatic (default): Collocation with Known Pressure or without Outline Constraints, and otherwise Weak.</Documentation>
      </IntVectorProperty>
      @Tracers@
      @Convergence@
      <OutputPort name="Particles" index="0"/>
      <OutputPort name="Probe" index="1"/>
      <Hints>
        @Menu@
        <RepresentationType view="RenderView" type="Outline" port="1"/>
        <RepresentationType view="RenderView" type="Point Gaussian" port="0"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>

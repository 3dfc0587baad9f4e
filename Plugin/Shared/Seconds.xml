<ShowComponentLabels><ComponentLabel component="0" label="s"/></ShowComponentLabels>

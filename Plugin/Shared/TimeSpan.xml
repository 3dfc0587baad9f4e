<ShowComponentLabels><ComponentLabel component="0" label="from, s"/><ComponentLabel component="1" label="to, s"/></ShowComponentLabels>

// "gmsh square.geo -" writes the files gmsh_*.msh.
Point(1) = {0, 0, 0, 2}; Point(2) = {1, 0, 0, 2}; Point(3) = {1, 1, 0, 2}; Point(4) = {0, 1, 0, 2};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
Mesh 2;

Plugin(NewView).Run;
Plugin(ModifyComponents).Expression0 = "x*x + 3*y"; Plugin(ModifyComponents).View = 0; Plugin(ModifyComponents).Run;
Plugin(MathEval).Expression0 = "x*x + 3*y"; Plugin(MathEval).View = 0; Plugin(MathEval).Run;

Mesh.Binary = 1;
Mesh.MshFileVersion = 4.1; Save View[0] "gmsh_nodes_41.msh";
Mesh.MshFileVersion = 2.2; Save View[0] "gmsh_nodes_22.msh"; Save View[1] "gmsh_elements_text.msh";

SetOrder 2; Mesh.SaveParametric = 1;
Save "gmsh_parametric_22.msh";
Mesh.MshFileVersion = 4.1; Save "gmsh_parametric_41.msh";

// Gmsh writes $ElementNodeData in binary only for a view that it has read.
NewModel; Mesh.SaveParametric = 0;
Merge "gmsh_elements_text.msh";
Save View[PostProcessing.NbViews - 1] "gmsh_elements_41.msh";

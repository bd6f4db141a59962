//===- NplOps.td - All ops of the npl dialect --------------*- tablegen -*-===//

include "dialects/npl/Declarations.td"
include "dialects/npl/Editor.td"
include "dialects/npl/Expressions.td"
include "dialects/npl/Statements.td"

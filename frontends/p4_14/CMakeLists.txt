braid_library(braid_frontend_p4_14 MLIR
  SOURCES
    Ast.cpp
    CheckActions.cpp
    CheckControls.cpp
    CheckExpressions.cpp
    CheckParser.cpp
    Checker.cpp
    Constants.cpp
    EmitActions.cpp
    EmitControls.cpp
    EmitParser.cpp
    EmitValues.cpp
    Emitter.cpp
    HeaderOrder.cpp
    Import.cpp
    InferWidths.cpp
    ParseExpressions.cpp
    ParseStatements.cpp
    Parser.cpp
    Primitives.cpp
    StandardMetadata.cpp
  USES braid_frontend_common braid_p4_dialect)

braid_library(braid_p4_16_checker
  SOURCES
    check/CheckBlocks.cpp
    check/CheckCalls.cpp
    check/CheckExpressions.cpp
    check/CheckOperators.cpp
    check/CheckStatements.cpp
    check/CheckStates.cpp
    check/CheckTables.cpp
    check/CheckTypes.cpp
    check/Checker.cpp
    check/Conversions.cpp
    check/FlowWarnings.cpp
    check/Numbers.cpp
    check/Types.cpp
    syntax/Ast.cpp
    syntax/ParseExpressions.cpp
    syntax/ParseStatements.cpp
    syntax/Parser.cpp
  USES braid_frontend_common)

braid_library(braid_frontend_p4_16 MLIR
  SOURCES
    Frontend.cpp
    emit/EmitAttributes.cpp
    emit/EmitCode.cpp
    emit/EmitDeclarations.cpp
  USES braid_p4_16_checker braid_p4_dialect)
braid_embed(braid_frontend_p4_16 include/core.p4 include/v1model.p4 include/psa.p4)

braid_unit_test(npl MLIR SOURCES NplTest.cpp USES braid_frontend_npl braid_lower_npl)

braid_unit_test(frontend-common SOURCES CommonTest.cpp USES braid_frontend_common)

braid_unit_test(server SOURCES ServerTest.cpp USES braid_dispatcher braid_sandbox)

braid_unit_test(p4-16 SOURCES NumbersTest.cpp USES braid_p4_16_checker)

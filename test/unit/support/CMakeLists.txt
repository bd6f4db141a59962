braid_unit_test(support SOURCES FilesTest.cpp NumbersTest.cpp USES braid_support)

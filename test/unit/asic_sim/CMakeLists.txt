braid_unit_test(asic_sim
  SOURCES AgreementTest.cpp ChipTest.cpp Configs.cpp PcapTest.cpp RandomConfig.cpp StateTest.cpp
  USES braid_sim_engines braid_sim_files)

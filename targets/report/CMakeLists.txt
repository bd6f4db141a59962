braid_library(braid_report
  SOURCES
    Facts.cpp
    JsonReport.cpp
    Report.cpp
  USES braid_config_proto braid_placement braid_sim_loader)
braid_embed(braid_report page.css page.js)

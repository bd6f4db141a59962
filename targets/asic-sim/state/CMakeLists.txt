braid_library(braid_sim_state
  SOURCES
    ActionProfile.cpp
    BitLayout.cpp
    Cells.cpp
    Classifier.cpp
    HashIndex.cpp
    Hashes.cpp
    MatchTable.cpp
    PrefixRanges.cpp
    PrefixTrie.cpp
    SwitchState.cpp
    TrafficSettings.cpp
    Ways.cpp
  USES braid_control_plane_proto)

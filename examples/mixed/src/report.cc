#include <lz4.h>

#include <iostream>
#include <nlohmann/json.hpp>

int main() {
  const nlohmann::json report = {
      {"json", nlohmann::json::meta()["version"]["string"]},
      {"lz4", LZ4_versionString()},
  };
  std::cout << report << '\n';
}

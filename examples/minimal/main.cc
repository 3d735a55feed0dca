#include <iostream>
#include <nlohmann/json.hpp>

int main() { std::cout << nlohmann::json::meta()["version"]["string"] << "\n"; }

#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <mutex>
#include <random>
#include <thread>
#include <vector>

namespace fs = std::filesystem;

struct Noisy {
  const char *name;
  ~Noisy() { std::cout << name << " ends" << std::endl; }
};

Noisy global{"the global"};
thread_local Noisy local{"the thread's"};

int main(int count, char **) {
  try {
    Noisy inner{local.name};
    std::vector<int>().at(3);
  } catch (const std::out_of_range &error) {
    std::cout << error.what() << '\n';
  }
  double sum = 0;
  for (double value; std::cin >> value;) sum += value;
  fs::create_directories(fs::current_path() / "x/y");
  std::ofstream("x/y/sum") << sum;
  fs::copy_file("x/y/sum", "x/copy");
  std::cout << std::ifstream(fs::canonical("x/y/../copy")).rdbuf() << ' ' << fs::file_size("x/copy") << '\n';
  std::cout << std::distance(fs::recursive_directory_iterator("x"), {}) << ' ' << fs::remove_all("x/y") << '\n';
  std::once_flag once;
  std::call_once(once, [] { std::random_device()(); });
  auto start = std::chrono::steady_clock::now();
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
  std::cout << (std::chrono::steady_clock::now() - start >= std::chrono::milliseconds(2)) << std::endl;
  if (count > 1) throw std::runtime_error("nobody catches this");
}

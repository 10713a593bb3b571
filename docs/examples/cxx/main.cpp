#include <filesystem>
#include <fstream>
#include <future>
#include <iostream>
#include <iterator>
#include <stdexcept>
#include <string>

static long count_words(const std::filesystem::path &path) {
  if (!std::filesystem::is_regular_file(path)) throw std::runtime_error("no such file");
  std::ifstream file(path);
  return std::distance(std::istream_iterator<std::string>(file), {});
}

int main(int argc, char **argv) {
  for (int index = 1; index < argc; index++) {
    auto words = std::async(std::launch::async, count_words, argv[index]);
    std::cout << argv[index] << ": ";
    try {
      std::cout << words.get() << " words\n";
    } catch (const std::exception &error) {
      std::cout << error.what() << '\n';
    }
  }
}

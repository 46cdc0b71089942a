// The C and C++ worker of race.rs.
#include <boxpairs.hpp>
#include <chrono>
#include <fstream>
#include <iostream>
#include <map>

using boxpairs::Pair;
using Sides = boxpairs::Span<const double>;
using Sum = std::uint64_t;

template <class Pairs>
static Sum ends(const Pairs &pairs, std::size_t count) {
    return count ? count + pairs[count - 1].second : 0;
}

template <class AnyPair>
static Sum mix(Sum sum, AnyPair pair) {
    return (sum ^ pair.first) + pair.second;
}

static int mix_all(const boxpairs_pair *pairs, std::size_t count, void *context) {
    Sum sum = *static_cast<Sum *>(context);
    for (std::size_t i = 0; i < count; i++) sum = mix(sum, pairs[i]);
    *static_cast<Sum *>(context) = sum;
    return 0;
}

int main() {
    const auto index = boxpairs::Index::open("index");
    std::vector<double> windows(std::filesystem::file_size("windows") / sizeof(double));
    std::ifstream("windows", std::ios::binary)
        .read(reinterpret_cast<char *>(windows.data()), static_cast<std::streamsize>(windows.size() * sizeof(double)));
    const auto counts = index.count_many(windows);
    std::vector<Pair> buffer(std::max<Sum>(2048, *std::max_element(counts.begin(), counts.end())));
    std::vector<boxpairs_pair> c_buffer(buffer.size());

    std::map<std::string, std::function<Sum(Sides, Sum)>> calls;
    calls["c-buffer"] = [&](Sides window, Sum sum) {
        std::size_t written;
        boxpairs_query(index.native(), window.data(), c_buffer.data(), c_buffer.size(), &written);
        return sum + ends(c_buffer, written);
    };
    calls["c-visit"] = [&](Sides window, Sum sum) {
        boxpairs_visit(index.native(), window.data(), mix_all, &sum);
        return sum;
    };
    calls["buffer"] = [&](Sides window, Sum sum) {
        return sum + ends(buffer, index.query_into(window, buffer).written);
    };
    calls["visit"] = [&](Sides window, Sum sum) {
        index.visit(window, [&](Pair pair) { sum = mix(sum, pair); });
        return sum;
    };
    calls["new"] = [&](Sides window, Sum sum) {
        const auto pairs = index.query(window);
        return sum + ends(pairs, pairs.size());
    };
    calls["loop"] = [&](Sides window, Sum sum) {
        for (Pair pair : index.pairs(window)) sum = mix(sum, pair);
        return sum;
    };

    for (std::string name; std::cin >> name;) {
        const auto &call = calls.at(name);
        const auto start = std::chrono::steady_clock::now();
        Sum sum = 0;
        for (std::size_t at = 0; at < windows.size(); at += 4) sum = call({&windows[at], 4}, sum);
        const std::chrono::nanoseconds taken = std::chrono::steady_clock::now() - start;
        std::cout << taken.count() << ' ' << sum << std::endl;
    }
}

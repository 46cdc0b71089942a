// Matches clients by their traits. Each client accepts a range of every trait, and two clients are compatible if their
// ranges overlap in all of them. This counts the compatible pairs that could agree on values within some limits, and
// lists the first few.
//
//     traits TABLE [TRAIT=LOW:HIGH]...
//
// TABLE is a CSV file without quotes, like ../data/clients.csv: a column of names, and then TRAIT_min and TRAIT_max for
// each of up to eight traits. A trait that is given no limits may have any value.
#include <algorithm>
#include <boxpairs.hpp>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <limits>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

constexpr std::size_t pairs_to_list = 5;

// A client is a box with an axis for each trait. Its id is its position in `names`.
struct Clients {
    std::vector<std::string> traits;
    std::vector<std::string> names;
    // For each client, all its minima and then all its maxima.
    std::vector<double> boxes;

    double low(std::size_t client, std::size_t trait) const { return boxes[2 * client * traits.size() + trait]; }
    double high(std::size_t client, std::size_t trait) const { return low(client, traits.size() + trait); }
};

std::vector<std::string> split(const std::string &text, char separator) {
    std::vector<std::string> fields;
    std::istringstream stream(text + separator);
    for (std::string field; std::getline(stream, field, separator);) fields.push_back(field);
    return fields;
}

double number(const std::string &text) {
    std::istringstream stream(text);
    double value = 0;
    std::string rest;
    if (!(stream >> value) || stream >> rest) throw std::runtime_error("\"" + text + "\" is not a number");
    return value;
}

std::vector<std::string> read_traits(const std::vector<std::string> &header) {
    const std::runtime_error fault("expected a column of names, and then TRAIT_min and TRAIT_max for each trait");
    if (header.size() < 3 || header.size() % 2 == 0) throw fault;
    std::vector<std::string> traits;
    for (std::size_t column = 1; column < header.size(); column += 2) {
        const std::string trait = header[column].substr(0, header[column].rfind('_'));
        if (header[column] != trait + "_min" || header[column + 1] != trait + "_max") throw fault;
        traits.push_back(trait);
    }
    return traits;
}

void add_client(Clients &clients, const std::vector<std::string> &row) {
    const std::size_t dims = clients.traits.size();
    if (row.size() != 1 + 2 * dims) throw std::runtime_error("expected " + std::to_string(1 + 2 * dims) + " fields");
    clients.names.push_back(row[0]);
    for (std::size_t trait = 0; trait < dims; trait++) clients.boxes.push_back(number(row[1 + 2 * trait]));
    for (std::size_t trait = 0; trait < dims; trait++) clients.boxes.push_back(number(row[2 + 2 * trait]));
}

Clients read_clients(const std::string &path) {
    std::ifstream file(path);
    Clients clients;
    std::string line;
    for (std::size_t line_number = 1; std::getline(file, line); line_number++) {
        if (!line.empty() && line.back() == '\r') line.pop_back();
        if (line.empty()) continue;
        try {
            if (clients.traits.empty()) {
                clients.traits = read_traits(split(line, ','));
            } else {
                add_client(clients, split(line, ','));
            }
        } catch (const std::runtime_error &error) {
            throw std::runtime_error(path + ":" + std::to_string(line_number) + ": " + error.what());
        }
    }
    if (!file.eof()) throw std::runtime_error("cannot read " + path);
    if (clients.traits.empty()) throw std::runtime_error(path + " is empty");
    return clients;
}

// The limits form a box too. Its sides are infinite for the traits that have none.
std::vector<double> read_window(const std::vector<std::string> &traits, const std::vector<std::string> &limits) {
    const double infinity = std::numeric_limits<double>::infinity();
    std::vector<double> window(traits.size(), -infinity);
    window.resize(2 * traits.size(), infinity);
    for (const std::string &limit : limits) {
        const std::vector<std::string> parts = split(limit, '=');
        const std::vector<std::string> ends = split(parts.back(), ':');
        if (parts.size() != 2 || ends.size() != 2) throw std::runtime_error("expected TRAIT=LOW:HIGH, not " + limit);
        const auto trait = std::find(traits.begin(), traits.end(), parts[0]);
        if (trait == traits.end()) throw std::runtime_error("the table has no trait named " + parts[0]);
        const auto axis = static_cast<std::size_t>(trait - traits.begin());
        window[axis] = number(ends[0]);
        window[traits.size() + axis] = number(ends[1]);
        if (window[axis] > window[traits.size() + axis]) throw std::runtime_error("LOW is above HIGH in " + limit);
    }
    return window;
}

boxpairs::Index build_index(const Clients &clients) {
    try {
        return boxpairs::Index::build(clients.boxes, static_cast<std::uint32_t>(clients.traits.size()));
    } catch (const boxpairs::Error &error) {
        if (!error.box()) throw;
        throw std::runtime_error("client " + clients.names[*error.box()] + ": " + error.what());
    }
}

// Prints the values that suit both clients and are within the limits.
void print_pair(const Clients &clients, const std::vector<double> &window, boxpairs::Pair pair) {
    const std::size_t dims = clients.traits.size();
    std::cout << clients.names[pair.first] << " and " << clients.names[pair.second];
    for (std::size_t trait = 0; trait < dims; trait++) {
        const double low = std::max({clients.low(pair.first, trait), clients.low(pair.second, trait), window[trait]});
        const double high =
            std::min({clients.high(pair.first, trait), clients.high(pair.second, trait), window[dims + trait]});
        std::cout << (trait == 0 ? ": " : ", ") << clients.traits[trait] << ' ' << low << " to " << high;
    }
    std::cout << '\n';
}

void report(const Clients &clients, const std::vector<double> &window) {
    const boxpairs::Index index = build_index(clients);

    // There may be far more pairs than memory holds. Neither kind of count lists them.
    const std::uint64_t total = index.count(window);
    std::cout << total << " compatible pairs among " << clients.names.size() << " clients\n";
    if (total == 0) return;
    const std::vector<std::uint32_t> counts = index.pair_counts(boxpairs::Set::A, window);
    const auto most = static_cast<std::size_t>(std::max_element(counts.begin(), counts.end()) - counts.begin());
    std::cout << clients.names[most] << " is in the most: " << counts[most] << '\n';

    // The pairs stream past in no set order, so keep only those that sort first.
    std::vector<boxpairs::Pair> first;
    index.visit(window, [&](boxpairs::Pair pair) {
        if (first.size() == pairs_to_list && first.back() < pair) return;
        first.insert(std::upper_bound(first.begin(), first.end(), pair), pair);
        first.resize(std::min(first.size(), pairs_to_list));
    });
    for (boxpairs::Pair pair : first) print_pair(clients, window, pair);
}

}  // namespace

int main(int argc, char **argv) {
    if (argc < 2) {
        std::cerr << "usage: traits TABLE [TRAIT=LOW:HIGH]...\n";
        return 2;
    }
    std::cout.precision(15);
    try {
        const Clients clients = read_clients(argv[1]);
        report(clients, read_window(clients.traits, {argv + 2, argv + argc}));
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}

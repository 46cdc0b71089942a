// A spacing check on one layer of a chip: lists the wires of different nets that touch, or are closer than a spacing.
// Given a box, it lists those in and just around it, as a layout editor would for its view.
//
//     wires LAYOUT SPACING [XMIN YMIN XMAX YMAX]
//
// LAYOUT is a text file like layout.txt.
#include <algorithm>
#include <array>
#include <boxpairs.hpp>
#include <cmath>
#include <fstream>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

namespace {

using Box = std::array<double, 4>;

struct Wire {
    std::string net;
    std::size_t line;
};

// Each vector has an entry for each wire, so a box's id finds its wire.
struct Layout {
    std::string path;
    std::vector<Wire> wires;
    std::vector<Box> boxes;
    std::vector<std::uint32_t> net_numbers;

    std::runtime_error fault(std::size_t line, const std::string &what) const {
        return std::runtime_error(path + ":" + std::to_string(line) + ": " + what);
    }
    double distance(boxpairs::Pair pair) const {
        const Box &a = boxes[pair.first], &b = boxes[pair.second];
        return std::hypot(std::max({a[0] - b[2], b[0] - a[2], 0.0}), std::max({a[1] - b[3], b[1] - a[3], 0.0}));
    }
};

// Reads four numbers, which must be all that is left of the text.
bool read_box(std::istream &text, Box &box) {
    std::string rest;
    return text >> box[0] >> box[1] >> box[2] >> box[3] && !(text >> rest);
}

Layout read_layout(const std::string &path) {
    std::ifstream file(path);
    Layout layout{path, {}, {}, {}};
    std::unordered_map<std::string, std::uint32_t> numbers;
    std::string line;
    for (std::size_t number = 1; std::getline(file, line); number++) {
        if (number == 1 && line.rfind("\xEF\xBB\xBF", 0) == 0) line.erase(0, 3);
        if (line.find('\0') != line.npos) throw layout.fault(number, "expected UTF-8 text");
        if (!line.empty() && line.back() == '\r') line.pop_back();
        if (line.find('\r') != line.npos) throw layout.fault(number, "expected LF or CRLF line ends");
        std::istringstream fields(line.substr(0, line.find('#')));
        std::string net;
        if (!(fields >> net)) continue;
        if (!read_box(fields, layout.boxes.emplace_back())) {
            throw layout.fault(number, "expected NET XMIN YMIN XMAX YMAX");
        }
        layout.wires.push_back({net, number});
        layout.net_numbers.push_back(numbers.try_emplace(net, numbers.size()).first->second);
    }
    if (!file.eof()) throw std::runtime_error("cannot read " + path);
    return layout;
}

// The index holds the violations alone, so a view costs nothing for the many wires that are in order.
boxpairs::Index violations(const Layout &layout, double spacing) {
    boxpairs::Options rules;
    // Open, since a gap of just the spacing is legal.
    rules.margin({spacing, spacing}).boundary(boxpairs::Boundary::Open);
    rules.groups(boxpairs::Set::A, layout.net_numbers).grouping(boxpairs::Grouping::Different);
    // The margin is square, but corners are measured along the diagonal.
    rules.filter([&](boxpairs::Pair pair) { return layout.distance(pair) < spacing; });
    try {
        return boxpairs::Index::build(layout.boxes, 2, rules);
    } catch (const boxpairs::Error &error) {
        if (!error.box()) throw;
        throw layout.fault(layout.wires[*error.box()].line, error.what());
    }
}

void report(const Layout &layout, double spacing, const boxpairs::Window &view) {
    std::vector<boxpairs::Pair> found = violations(layout, spacing).query(view);
    std::sort(found.begin(), found.end());
    std::size_t shorts = 0;
    for (boxpairs::Pair pair : found) {
        const Wire &a = layout.wires[pair.first], &b = layout.wires[pair.second];
        const double distance = layout.distance(pair);
        std::cout << a.net << " (line " << a.line << ") and " << b.net << " (line " << b.line << "): ";
        if (distance > 0) {
            std::cout << distance << " apart\n";
        } else {
            std::cout << "SHORT\n";
            shorts++;
        }
    }
    std::cout << "wires: " << layout.wires.size() << ", shorts: " << shorts << ", too close: " << found.size() - shorts
              << '\n';
}

}  // namespace

int main(int argc, char **argv) {
    std::stringstream numbers;
    for (int i = 2; i < argc; i++) numbers << ' ' << argv[i];
    double spacing = 0;
    Box view{};
    if (!(numbers >> spacing) || spacing <= 0 || !(argc == 3 ? numbers.eof() : read_box(numbers, view))) {
        std::cerr << "usage: wires LAYOUT SPACING [XMIN YMIN XMAX YMAX], with a spacing above 0\n";
        return 2;
    }
    try {
        report(read_layout(argv[1]), spacing, argc == 3 ? boxpairs::everywhere : view);
    } catch (const std::exception &error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}

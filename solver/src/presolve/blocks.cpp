// Entries between two parts of a block that no form links can be zero in X, and are zero in Z.

#include <numeric>

#include "presolve/presolve.hpp"

namespace tightbound::sdp::detail {
namespace {

class DisjointSets {
 public:
  explicit DisjointSets(int size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0); }
  int root(int i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  void join(int a, int b) {
    const int root_a = root(a);
    const int root_b = root(b);
    parent_[std::max(root_a, root_b)] = std::min(root_a, root_b);
  }

 private:
  std::vector<int> parent_;
};

/// Where a coordinate or a dictionary vector went: into a new block, or into a variable.
struct Destination {
  int block = -1;
  int index = -1;
  double factor = 1;  // of a vector that became a multiple of a variable's coordinate
};

std::vector<DisjointSets> connected_parts(Program& program) {
  std::vector<DisjointSets> parts;
  parts.reserve(program.blocks.size());
  for (const Block& block : program.blocks) parts.emplace_back(block.size + count(block.vectors));
  program.for_forms([&](const Form& form) {
    for (const Product& p : form.products) parts[p.block].join(p.left, p.right);
  });
  for (int b = 0; b < count(parts); ++b) {
    const Block& block = program.blocks[b];
    for (int v = block.size; v < block.size + count(block.vectors); ++v) {
      block.for_entries(v, [&](Entry entry) { parts[b].join(v, entry.index); });
    }
  }
  return parts;
}

std::vector<Destination> split_block(const Block& block, DisjointSets& parts,
                                     std::vector<Block>& blocks, std::vector<Domain>& domains) {
  std::vector<int> sizes(block.size, 0);
  for (int i = 0; i < block.size; ++i) ++sizes[parts.root(i)];
  std::vector<Destination> to(block.size + block.vectors.size());
  for (int i = 0; i < block.size; ++i) {
    const int root = parts.root(i);
    if (sizes[root] == 1) {
      to[i].index = count(domains);
      domains.push_back(Domain::nonnegative);
      continue;
    }
    if (root == i) blocks.emplace_back();
    to[i].block = root == i ? count(blocks) - 1 : to[root].block;
    to[i].index = blocks[to[i].block].size++;
  }
  for (int v = block.size; v < count(to); ++v) {
    std::vector<Entry> entries = block.vectors[v - block.size];
    if (entries.empty()) continue;
    to[v] = to[entries.front().index];
    if (to[v].block < 0) {
      to[v].factor = entries.front().value;
      continue;
    }
    for (Entry& entry : entries) entry.index = to[entry.index].index;
    Block& part = blocks[to[v].block];
    to[v].index = part.size + count(part.vectors);
    part.vectors.push_back(std::move(entries));
  }
  return to;
}

void move_products(const std::vector<std::vector<Destination>>& destinations, Form& form) {
  if (form.products.empty()) return;
  for (Product& product : form.products) {
    const Destination left = destinations[product.block][product.left];
    const Destination right = destinations[product.block][product.right];
    if (left.block < 0) {
      form.variables.push_back({left.index, product.weight * left.factor * right.factor});
      product.weight = 0;
    }
    product = {left.block, left.index, right.index, product.weight};
  }
  tidy(form);
}

Matrix<double> joined(const std::vector<Destination>& to, const std::vector<Matrix<double>>& parts,
                      const std::vector<double>& variables) {
  Matrix<double> whole(count(to), count(to));
  for (int j = 0; j < count(to); ++j) {
    if (to[j].block < 0) {
      whole(j, j) = variables[to[j].index];
      continue;
    }
    const Matrix<double>& part = parts[to[j].block];
    if (part.rows() == 0) return {};
    for (int i = 0; i < count(to); ++i) {
      if (to[i].block == to[j].block) whole(i, j) = part(to[i].index, to[j].index);
    }
  }
  return whole;
}

}  // namespace

Undo split_blocks(Program& program) {
  std::vector<DisjointSets> parts = connected_parts(program);
  const int old_variables = count(program.domains);
  std::vector<Block> blocks;
  std::vector<std::vector<Destination>> destinations;
  destinations.reserve(parts.size());
  for (int b = 0; b < count(parts); ++b) {
    destinations.push_back(split_block(program.blocks[b], parts[b], blocks, program.domains));
  }
  const bool has_empty_block = std::any_of(program.blocks.begin(), program.blocks.end(),
                                           [](const Block& block) { return block.size == 0; });
  if (blocks.size() == parts.size() && count(program.domains) == old_variables &&
      !has_empty_block) {
    return {};
  }
  program.for_forms([&](Form& form) { move_products(destinations, form); });
  for (int b = 0; b < count(parts); ++b) destinations[b].resize(program.blocks[b].size);
  program.blocks = std::move(blocks);

  return [destinations, old_variables, columns = program.columns(),
          costs = program.costs()](Point& point) {
    std::vector<double> reduced_costs(costs.size());
    for (int j = old_variables; j < count(costs); ++j) {
      reduced_costs[j] = nonnegative_part(point.weight * costs[j] -
                                          sparse_dot(columns[j], point.multipliers.data()));
    }
    std::vector<Matrix<double>> x;
    std::vector<Matrix<double>> z;
    for (const std::vector<Destination>& to : destinations) {
      x.push_back(joined(to, point.blocks, point.variables));
      z.push_back(joined(to, point.block_slacks, reduced_costs));
    }
    point.blocks = std::move(x);
    point.block_slacks = std::move(z);
    point.variables.resize(old_variables);
  };
}

}  // namespace tightbound::sdp::detail

namespace Qpt.Numerics;

/// <summary>Some unknowns that belong together, under a name such as "gate.size".</summary>
/// <param name="Name">The part of the experiment that they describe, and their role in it.</param>
/// <param name="Length">Their number.</param>
/// <param name="KindOf">Unknowns of one kind vary about as widely. Null if all are of one.</param>
internal sealed record Block(string Name, int Length, Func<int, int>? KindOf = null)
{
    /// <summary>Whether data pins them down far more tightly than their prior does.</summary>
    public bool IsStiff { get; init; }
}

/// <summary>Where each <see cref="Block"/> lies in the one vector that a solver or a sampler moves.</summary>
internal sealed class Layout(IEnumerable<Block> all)
{
    private readonly Block[] blocks = [.. all.OrderBy(block => !block.IsStiff)];

    public int Length => blocks.Sum(block => block.Length);

    /// <summary>The number of stiff unknowns, which come first.</summary>
    public int Stiff => blocks.Where(block => block.IsStiff).Sum(block => block.Length);

    public int Start(Block block) => blocks[..Array.IndexOf(blocks, block)].Sum(earlier => earlier.Length);

    public Span<double> Of(double[] point, Block block) => point.AsSpan(Start(block), block.Length);

    public DeviceVector Of(DeviceVector point, Block block) => point.Slice(Start(block), block.Length);

    /// <summary>For each unknown, a number that only those of its block and its kind share.</summary>
    public int[] Kinds()
    {
        var numbers = new Dictionary<(string, int?), int>();
        return
        [
            .. from block in blocks
            from index in Enumerable.Range(0, block.Length)
            let kind = (block.Name, block.KindOf?.Invoke(index))
            select numbers.TryAdd(kind, numbers.Count) ? numbers.Count - 1 : numbers[kind],
        ];
    }
}

namespace Qpt.Kernels.Cpu;

/// <summary>A vector of doubles of some width, so that a loop is written once for all widths.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Lanes { get; }

    static abstract TSelf All(double number);

    static abstract TSelf Load(double* source);

    /// <summary>Loads the first lanes, and touches no memory beyond them. The others are zero.</summary>
    static abstract TSelf LoadFew(double* source, int count);

    /// <summary>All bits set in the first <paramref name="count"/> lanes.</summary>
    static abstract TSelf FirstLanes(int count);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract TSelf Fma(TSelf a, TSelf b, TSelf c);

    /// <summary>c − a·b, likewise.</summary>
    static abstract TSelf Fms(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Min(TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    /// <summary>The bits of a where the mask has them set, and those of b elsewhere.</summary>
    static abstract TSelf Select(TSelf mask, TSelf a, TSelf b);

    static abstract TSelf Sqrt(TSelf a);

    static abstract double Sum(TSelf a);

    /// <summary>Shifts each lane's bits.</summary>
    static abstract TSelf ShiftLeft(TSelf a, int bits);

    /// <inheritdoc cref="ShiftLeft"/>
    static abstract TSelf ShiftRight(TSelf a, int bits);

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf operator &(TSelf a, TSelf b);

    static abstract TSelf operator ^(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a);

    static abstract TSelf operator *(TSelf a, double b);

    void Store(double* destination);

    /// <summary>Stores the first lanes, and touches no memory beyond them.</summary>
    void StoreFew(double* destination, int count);
}

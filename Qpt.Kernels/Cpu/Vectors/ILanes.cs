namespace Qpt.Kernels.Cpu;

/// <summary>A vector of doubles or floats, of some width, so that a loop is written once for all of them.</summary>
internal unsafe interface ILanes<TSelf, T>
    where TSelf : unmanaged, ILanes<TSelf, T>
    where T : unmanaged
{
    static abstract int Lanes { get; }

    static abstract TSelf All(double number);

    /// <summary>One number from memory, in every lane.</summary>
    static abstract TSelf Broadcast(T* source);

    static abstract TSelf Load(T* source);

    /// <summary>Loads at most so many lanes, and touches no memory beyond them. The others are zero.</summary>
    static abstract TSelf Load(T* source, int count);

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

    static abstract T Sum(TSelf a);

    /// <summary>Shifts the bits of each double.</summary>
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

    void Store(T* destination);

    /// <summary>Stores at most so many lanes, and touches no memory beyond them.</summary>
    void Store(T* destination, int count);
}

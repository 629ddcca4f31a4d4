namespace Qpt.Kernels;

/// <summary>The functions that a device applies to each entry of a vector.</summary>
internal enum Function
{
    /// <summary>Its argument is first clamped to ±700, so the result is always a normal number.</summary>
    Exponential,
    Root,
    Reciprocal,
    Sine,
}

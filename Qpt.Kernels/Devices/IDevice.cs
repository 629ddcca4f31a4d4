namespace Qpt.Kernels;

/// <summary>Buffers and coarse operations on one processor. Solvers are written against this alone.</summary>
/// <remarks>
/// An instance is one ordered queue for one thread; concurrent solves each open their own. Operations may run
/// asynchronously, and only <see cref="Read"/> waits. Destinations come last. Results never depend on the number of
/// threads, because every sum is taken in a fixed order. The losses, the two faces of the ℓ1 term and the steps of a
/// descent take doubles only.
/// </remarks>
internal interface IDevice : IAlgebra, IDisposable
{
    /// <summary>The most members of a batch that are worth running at once.</summary>
    int Width { get; }

    /// <summary>Allocates numbers, all zero.</summary>
    DeviceBuffer Allocate(int length, Precision precision);

    /// <summary>Gives back all that <see cref="Allocate"/> gave, which the device may use again.</summary>
    void Release(DeviceVector allocated);

    /// <summary>Allocates a constant table of indices.</summary>
    DeviceBuffer Upload(ReadOnlySpan<int> indices);

    void Write(ReadOnlySpan<double> source, DeviceVector destination);

    void Read(DeviceVector source, Span<double> destination);

    /// <summary>
    /// Reads the source as it is now, but fills the destination only by the end of the next <see cref="Read"/>.
    /// </summary>
    void ReadLater(DeviceVector source, double[] destination);

    /// <summary>Copies from either precision to the other. What is below 1e-25 may round to zero.</summary>
    void Convert(DeviceVector source, DeviceVector destination);

    /// <summary>Copies the source to the row of a contiguous real matrix whose number is row[0].</summary>
    void CopyToRow(DeviceVector source, DeviceVector row, in DeviceMatrix destination);

    /// <summary>destination[i] = function(source[i]). The destination may be the source.</summary>
    void Map(Function function, DeviceVector source, DeviceVector destination);

    /// <summary>Moves each complex entry (a, b) toward zero by threshold·weights[a]·weights[b].</summary>
    void Shrink(in DeviceMatrix source, DeviceVector weights, double threshold, in DeviceMatrix destination);

    /// <summary>
    /// With w = weights[a]·weights[b] and size = √(|z|² + smoothing²), replaces each complex entry z by w·z/size,
    /// and stores Σ w·size, the smoothed ℓ1 norm, in <paramref name="sum"/>.
    /// </summary>
    void SmoothSigns(in DeviceMatrix matrix, DeviceVector weights, double smoothing, DeviceVector sum);

    /// <summary>Stores the residuals clipped to ±threshold, and the sum of their Huber losses.</summary>
    void Huber(DeviceVector residuals, double threshold, DeviceVector slopes, DeviceVector sum);

    /// <summary>Evaluates the robust loss of each row, and stores the <see cref="RobustSums"/>.</summary>
    void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums);

    /// <summary>
    /// Evaluates the loss of each circuit, and stores the <see cref="RobustSums"/>, which count whole circuits.
    /// </summary>
    void CircuitLoss(in CircuitRows rows, in CircuitParameters parameters, DeviceVector sums);

    /// <summary>Eigenvalues, largest first, and eigenvectors, as columns, of a dense Hermitian matrix.</summary>
    void Eigen(in DeviceMatrix matrix, DeviceVector values, in DeviceMatrix vectors);

    /// <summary>The lower triangular W for which W·matrix·Wᴴ is the identity, for a dense Hermitian matrix.</summary>
    /// <remarks>If the matrix is all but singular, W's last entry is not finite. It takes doubles only.</remarks>
    void InvertCholesky(in DeviceMatrix matrix, in DeviceMatrix destination);

    /// <summary>Does one piece of the scalar work of L-BFGS on its <see cref="DescentLayout"/>.</summary>
    void Steer(DescentPhase phase, int memory, DeviceVector state);

    /// <summary>
    /// Runs the body while flag[0] is above zero, at most so many times, without waiting for the host.
    /// </summary>
    /// <remarks>
    /// An accelerator calls the body once and replays its operations, so it must not read, nor decide anything on the
    /// host.
    /// </remarks>
    void Repeat(int most, DeviceVector flag, Action body);

    /// <summary>Queues for the members of a batch, which share this one's <see cref="Width"/>.</summary>
    /// <remarks>
    /// Each needs a thread of its own, and this queue rests until all are disposed. On an accelerator their operations
    /// go out in the same launches.
    /// </remarks>
    IDevice[] Fork(int count);
}

namespace Qpt.Kernels;

/// <summary>
/// The isometry between a Hermitian χ or Choi matrix and its real Pauli coordinates, indexed [input, output].
/// </summary>
/// <remarks>
/// Each coordinate is a phase times one term of the Walsh-Hadamard transform of a line M[a, a ⊕ c]. For a Hermitian
/// matrix each term is purely real or purely imaginary, so one real transform of Re + Im carries both.
/// </remarks>
internal sealed class PauliCoordinates
{
    /// <summary>Hadamard factors of this order balance the arithmetic against the passes over memory.</summary>
    private const int FactorOrder = 16;

    private const int EvenBits = 0x55555555;

    private readonly IDevice device;
    private readonly KroneckerProduct transform;
    private readonly DeviceSparseMatrix gather;
    private readonly DeviceSparseMatrix scatter;
    private readonly DeviceSparseMatrix arrange;
    private readonly DeviceSparseMatrix unarrange;
    private readonly DeviceVector lines;
    private readonly DeviceVector spectra;

    /// <param name="workspace">Owns the tables.</param>
    /// <param name="inputQubits">Zero for a state.</param>
    /// <param name="outputQubits">The number of output qubits.</param>
    /// <param name="isChi">
    /// Whether the matrix is χ in the Pauli basis; otherwise it is the Choi matrix, input ⊗ output.
    /// </param>
    /// <param name="isSummed">Whether a Choi matrix is given as the real matrix Re + Im, which is less work.</param>
    public PauliCoordinates(Workspace workspace, int inputQubits, int outputQubits, bool isChi, bool isSummed = false)
    {
        int order = 1 << (inputQubits + outputQubits);
        device = workspace.Device;
        lines = workspace.Vector(order * order);
        spectra = workspace.Vector(order * order);
        (gather, scatter) = isSummed ? SummedTables(workspace, order) : LineTables(workspace, order, isChi);
        (arrange, unarrange) = SpectrumTables(workspace, order, outputQubits, isChi);

        var factors = new List<DeviceMatrix>();
        for (int rest = order; rest > 1; rest /= Math.Min(rest, FactorOrder))
            factors.Add(Hadamard(workspace, Math.Min(rest, FactorOrder)));
        transform = new KroneckerProduct(workspace, [.. factors], order * order);
    }

    /// <summary>The k for which PₐP_b = iᵏ P_(a ⊕ b), with two bits a qubit in the order I, X, Y, Z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ProductPhase(int a, int b)
    {
        int a0 = a & EvenBits;
        int a1 = (a >> 1) & EvenBits;
        int b0 = b & EvenBits;
        int b1 = (b >> 1) & EvenBits;
        int anticommuting = (a0 & b1) ^ (a1 & b0);
        int cyclic = anticommuting & ((a0 & ~a1 & ~b0) | (~a0 & b0 & b1) | (a0 & a1 & ~b1));
        return ((2 * BitOperations.PopCount((uint)cyclic)) - BitOperations.PopCount((uint)anticommuting)) & 3;
    }

    public void ToCoordinates(in DeviceMatrix matrix, DeviceVector coordinates)
    {
        device.Multiply(gather, matrix.Entries, 1, lines);
        transform.Apply(lines, spectra);
        device.Multiply(arrange, spectra, 1, coordinates);
    }

    public void ToMatrix(DeviceVector coordinates, in DeviceMatrix matrix)
    {
        device.Multiply(unarrange, coordinates, 1, spectra);
        transform.Apply(spectra, lines);
        device.Multiply(scatter, lines, 1, matrix.Entries);
    }

    private static DeviceMatrix Hadamard(Workspace workspace, int order)
    {
        var entries = new double[order * order];
        for (int index = 0; index < entries.Length; index++)
            entries[index] =
                (1 - (2 * (BitOperations.PopCount((uint)((index / order) & (index % order))) & 1))) / Math.Sqrt(order);
        return workspace.Vector(entries).AsReal(order, order);
    }

    /// <summary>The factors of Re z and Im z in Re(iᵏz) + Im(iᵏz).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Real, double Imaginary) Parts(int phase) => (1 - (phase & 2), 1 - ((phase + 1) & 2));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (DeviceSparseMatrix Gather, DeviceSparseMatrix Scatter) LineTables(
        Workspace workspace,
        int order,
        bool isChi
    )
    {
        int plane = order * order;
        var from = new int[2 * plane];
        var factors = new double[2 * plane];
        var back = new int[4 * plane];
        var backFactors = new double[4 * plane];
        for (int a = 0; a < order; a++)
        {
            for (int b = 0; b < order; b++)
            {
                int c = a ^ b;
                int entry = (a * order) + b;
                int line = 2 * ((a * order) + c);
                int phase = isChi ? ProductPhase(a, b) : 0;
                var (real, imaginary) = Parts(phase);
                var (mirrorReal, mirrorImaginary) = Parts(-phase & 3);
                from[line] = entry;
                factors[line] = real;
                from[line + 1] = entry + plane;
                factors[line + 1] = imaginary;

                int first = 2 * entry;
                int second = 2 * (entry + plane);
                back[first] = back[second] = (c * order) + a;
                back[first + 1] = back[second + 1] = (c * order) + b;
                backFactors[first] = real / 2;
                backFactors[first + 1] = mirrorReal / 2;
                backFactors[second] = imaginary / 2;
                backFactors[second + 1] = -mirrorImaginary / 2;
            }
        }

        return (
            workspace.Sparse(SparseMatrix.Uniform(2 * plane, 2, from, factors)),
            workspace.Sparse(SparseMatrix.Uniform(plane, 2, back, backFactors))
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (DeviceSparseMatrix Gather, DeviceSparseMatrix Scatter) SummedTables(Workspace workspace, int order)
    {
        var (from, back, ones) = (new int[order * order], new int[order * order], new double[order * order]);
        for (int entry = 0; entry < ones.Length; entry++)
        {
            var (a, b) = Math.DivRem(entry, order);
            (from[entry], back[entry], ones[entry]) = (entry ^ a, ((a ^ b) * order) + a, 1);
        }

        DeviceSparseMatrix Table(int[] sources) =>
            workspace.Sparse(SparseMatrix.Uniform(ones.Length, 1, sources, ones));
        return (Table(from), Table(back));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (DeviceSparseMatrix Arrange, DeviceSparseMatrix Unarrange) SpectrumTables(
        Workspace workspace,
        int order,
        int outputQubits,
        bool isChi
    )
    {
        int plane = order * order;
        var from = new int[plane];
        var signs = new double[plane];
        var back = new int[plane];
        var backSigns = new double[plane];
        for (int coordinate = 0; coordinate < plane; coordinate++)
        {
            int input = coordinate >> (2 * outputQubits);
            int output = coordinate & ((1 << (2 * outputQubits)) - 1);
            var (c, z, phase) = isChi
                ? (input ^ output, ((input & EvenBits) << 1) | ((input >> 1) & EvenBits), ProductPhase(output, input))
                : (
                    Compress(coordinate ^ (coordinate >> 1)),
                    Compress(coordinate >> 1),
                    (CountY(output) - CountY(input)) & 3
                );
            double sign = Parts(phase).Imaginary;
            from[coordinate] = (c * order) + z;
            signs[coordinate] = sign;
            back[(z * order) + c] = coordinate;
            backSigns[(z * order) + c] = sign;
        }

        return (
            workspace.Sparse(SparseMatrix.Uniform(plane, 1, from, signs)),
            workspace.Sparse(SparseMatrix.Uniform(plane, 1, back, backSigns))
        );
    }

    private static int CountY(int pauli) => BitOperations.PopCount((uint)((pauli >> 1) & ~pauli & EvenBits));

    /// <summary>Packs the even bits together.</summary>
    private static int Compress(int bits)
    {
        bits &= EvenBits;
        bits = (bits | (bits >> 1)) & 0x33333333;
        bits = (bits | (bits >> 2)) & 0x0F0F0F0F;
        bits = (bits | (bits >> 4)) & 0x00FF00FF;
        return (bits | (bits >> 8)) & 0xFFFF;
    }
}

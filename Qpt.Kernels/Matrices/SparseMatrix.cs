namespace Qpt.Kernels;

/// <summary>A real matrix in compressed rows: row r holds the entries from Starts[r] up to Starts[r + 1].</summary>
internal sealed record SparseMatrix(int Columns, int[] Starts, int[] Indices, double[] Values)
{
    public int Rows => Starts.Length - 1;

    /// <summary>Whether each row has one entry, so that a product need not read where the rows start.</summary>
    public bool Picks => Indices.Length == Rows && Starts.AsSpan().SequenceEqual([.. Enumerable.Range(0, Rows + 1)]);

    /// <summary>A matrix with the same number of entries in every row.</summary>
    public static SparseMatrix Uniform(int columns, int entriesPerRow, int[] indices, double[] values)
    {
        var starts = new int[(indices.Length / entriesPerRow) + 1];
        for (int row = 0; row < starts.Length; row++)
            starts[row] = row * entriesPerRow;
        return new SparseMatrix(columns, starts, indices, values);
    }

    /// <summary>
    /// A complex matrix as it acts on all the real parts and then all the imaginary ones. Each row becomes two, for the
    /// two parts of its result. The transpose is the adjoint.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseMatrix OfComplex(HostMatrix matrix)
    {
        var builder = new Builder(2 * matrix.Columns);
        for (int line = 0; line < 2 * matrix.Rows; line++)
        {
            bool isReal = line % 2 == 0;
            for (int column = 0; column < matrix.Columns; column++)
            {
                var entry = matrix[line / 2, column];
                builder.Add(column, isReal ? entry.Real : entry.Imaginary);
                builder.Add(matrix.Columns + column, isReal ? -entry.Imaginary : entry.Real);
            }

            builder.EndRow();
        }

        return builder.Build();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SparseMatrix Transpose()
    {
        var starts = new int[Columns + 1];
        foreach (int column in Indices)
            starts[column + 1]++;
        for (int column = 0; column < Columns; column++)
            starts[column + 1] += starts[column];

        var next = starts[..Columns];
        var indices = new int[Indices.Length];
        var values = new double[Values.Length];
        for (int row = 0; row < Rows; row++)
        {
            for (int entry = Starts[row]; entry < Starts[row + 1]; entry++)
            {
                int target = next[Indices[entry]]++;
                indices[target] = row;
                values[target] = Values[entry];
            }
        }

        return new SparseMatrix(Rows, starts, indices, values);
    }

    /// <summary>Gathers a matrix row by row, without its zeros.</summary>
    public sealed class Builder(int columns)
    {
        private readonly List<int> starts = [0];
        private readonly List<int> indices = [];
        private readonly List<double> values = [];

        public void Add(int column, double value)
        {
            if (value == 0)
                return;
            indices.Add(column);
            values.Add(value);
        }

        public void EndRow() => starts.Add(indices.Count);

        public SparseMatrix Build() => new(columns, [.. starts], [.. indices], [.. values]);
    }
}

/// <summary>A <see cref="SparseMatrix"/> on a device.</summary>
internal sealed record DeviceSparseMatrix(
    int Rows,
    DeviceBuffer Starts,
    DeviceBuffer Indices,
    DeviceVector Values,
    bool Picks
);

namespace Qpt.Numerics;

/// <summary>A term as a matrix. The view is taken of its value and of its gradient alike.</summary>
internal readonly record struct Shaped(Term Term, Func<DeviceVector, DeviceMatrix> View)
{
    public DeviceMatrix Value => View(Term.Value);

    /// <summary>A constant has none.</summary>
    public DeviceMatrix Gradient => Term.IsConstant ? default : View(Term.Gradient);
}

/// <content>Products of matrices.</content>
internal sealed partial class Formula
{
    /// <summary>A constant matrix times a complex one, which is given by its entries.</summary>
    public Term Product(HostMatrix left, Term x)
    {
        var matrix = workspace.Complex(left);
        var adjoint = workspace.Complex(left.Adjoint());
        int columns = x.Length / (2 * left.Columns);
        DeviceMatrix Source(DeviceVector vector) => vector.AsComplex(left.Columns, columns);
        DeviceMatrix Image(DeviceVector vector) => vector.AsComplex(left.Rows, columns);
        return Step(
            2 * left.Rows * columns,
            y => device.Multiply(matrix, Source(x.Value), Image(y)),
            (x, (y, keep) => device.Multiply(1, adjoint, Image(y.Gradient), keep, Source(x.Gradient)))
        );
    }

    /// <summary>The product of two real matrices or two complex ones, row by row.</summary>
    public Term Product(Shaped left, Shaped right)
    {
        var (rows, columns, isComplex) = (left.Value.Rows, right.Value.Columns, left.Value.IsComplex);
        var result = NewTerm((isComplex ? 2 : 1) * rows * columns);
        return Product(left, right, new(result, y => isComplex ? y.AsComplex(rows, columns) : y.AsReal(rows, columns)));
    }

    /// <summary>That product, into a part of a term that the caller has.</summary>
    public Term Product(Shaped left, Shaped right, Shaped result)
    {
        var (a, b, c) = (left.Value, right.Value, result.Value);
        var (ofA, ofB, ofC) = (left.Gradient, right.Gradient, result.Gradient);
        static DeviceMatrix Flip(DeviceMatrix matrix) => matrix.IsComplex ? matrix.Adjoint : matrix.Transposed;

        // A product fills whole rows, so the gradient in a flipped view is stored as the flipped product.
        PullBack Back(DeviceMatrix first, DeviceMatrix second, DeviceMatrix gradient)
        {
            if (gradient.ColumnStride != 1)
                (first, second, gradient) = (Flip(second), Flip(first), Flip(gradient));
            return (_, keep) => device.Multiply(1, first, second, keep, gradient);
        }

        return Step(
            result.Term,
            _ => device.Multiply(a, b, c),
            (left.Term, Back(ofC, Flip(b), ofA)),
            (right.Term, Back(Flip(a), ofC, ofB))
        );
    }

    /// <summary>Many small products, of views that <see cref="DeviceVector.AsEach"/> gives.</summary>
    public Term EachProduct(int count, Shaped left, Shaped right)
    {
        var (a, b, ofA, ofB) = (left.Value, right.Value, left.Gradient, right.Gradient);
        var result = new Shaped(NewTerm(count * a.Rows * b.Columns), y => y.AsEach(a.Rows, b.Columns));
        var (c, ofC) = (result.Value, result.Gradient);
        return Step(
            result.Term,
            _ => device.MultiplyEach(count, a, b, 0, c),
            (left.Term, (_, keep) => device.MultiplyEach(count, ofC, b.Transposed, keep, ofA)),
            (right.Term, (_, keep) => device.MultiplyEach(count, a.Transposed, ofC, keep, ofB))
        );
    }

    /// <summary>The Kronecker product of many lists of vectors. Each factor is indexed [entry, member].</summary>
    public Term EachKronecker(int count, IEnumerable<Term> factors) =>
        factors.Aggregate(
            (a, b) =>
                EachProduct(
                    count,
                    new(a, x => x.AsEach(a.Length / count, 1)),
                    new(b, x => x.AsEach(1, b.Length / count))
                )
        );

    /// <summary>A vector of this length, to which each entry adds a multiple of one of x.</summary>
    public Term Placed(Term x, int length, IEnumerable<(int To, int From, double Scale)> entries)
    {
        (int To, int From, double Scale)[] all =
        [
            .. entries.Where(entry => entry.Scale != 0).OrderBy(entry => entry.To),
        ];
        var table = new SparseMatrix.Builder(x.Length);
        for (int row = 0, next = 0; row < length; row++)
        {
            for (; next < all.Length && all[next].To == row; next++)
                table.Add(all[next].From, all[next].Scale);
            table.EndRow();
        }

        return Sparse(table.Build(), x);
    }

    /// <summary>matrix·x.</summary>
    public Term Sparse(SparseMatrix matrix, Term x)
    {
        var (table, transposed) = (workspace.Sparse(matrix), workspace.Sparse(matrix.Transpose()));
        return Step(
            matrix.Rows,
            y => device.Multiply(table, x.Value, 1, y),
            (x, (y, keep) => device.Multiply(transposed, y.Gradient, 1, keep, x.Gradient))
        );
    }
}

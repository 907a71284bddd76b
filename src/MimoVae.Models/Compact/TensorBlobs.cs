using MimoVae.Inference;
using static TorchSharp.torch;

namespace MimoVae.Models;

/// <summary>The tensor form of <see cref="BlobReadout"/>, which has no gradient, and of the density that it expects.</summary>
internal sealed class TensorBlobs(SubCellAxis x, SubCellAxis y)
{
    private readonly TensorWindows _windows = new(x, y);

    /// <summary>The density of users at coordinates [batch, users, 2]: [batch, rows · columns].</summary>
    public Tensor DensityOf(Tensor directions)
    {
        Tensor across = Factors(x.ToPosition(directions.select(2, 0)), x);
        Tensor up = Factors(y.ToPosition(directions.select(2, 1)), y);
        Tensor sum = (up / up.sum(2, keepdim: true)).transpose(1, 2).matmul(across / across.sum(2, keepdim: true));
        return sum.flatten(1).Over(directions.size(1));
    }

    /// <summary>From masses [batch, rows · columns] to coordinates [batch, users, 2], in no order.</summary>
    public Tensor Read(Tensor mass, int users)
    {
        mass = mass.detach();
        Tensor centres = Start(mass, users);
        Tensor columns = centres.real;
        Tensor rows = centres.imag;
        Tensor image = mass.view(-1, y.Count, x.Count);
        for (int round = 0; round < BlobReadout.Rounds; round++)
        {
            // A blob's share of a sub-cell is its row's factor times its column's, times this.
            Tensor across = Factors(columns, x);
            Tensor up = Factors(rows, y);
            Tensor perHeight = image / up.transpose(1, 2).matmul(across).Plus(BlobReadout.Background);
            columns = Centroids(up.matmul(perHeight) * across, columns);
            rows = Centroids(across.matmul(perHeight.transpose(1, 2)) * up, rows);
        }

        return stack([x.ToCoordinate(columns), y.ToCoordinate(rows)], 2);
    }

    /// <summary>Each blob's factor on each sub-cell of an axis: [batch, users] to [batch, users, sub-cells].</summary>
    private static Tensor Factors(Tensor positions, SubCellAxis axis)
    {
        Tensor distances = (positions.CountLike(0.5, axis.Count) - positions.unsqueeze(2)).Over(Blob.Deviation);
        return distances.Squared().Over(2).AtMost(Blob.NegligibleExponent).neg().exp();
    }

    /// <summary>From shares [batch, users, sub-cells] and the positions so far to new positions [batch, users].</summary>
    private static Tensor Centroids(Tensor shares, Tensor positions)
    {
        Tensor moments = (shares * shares.CountLike(0.5, (int)shares.size(2))).sum(2);
        return moments.Plus(positions, factor: BlobReadout.RestingMass) / shares.sum(2).Plus(BlobReadout.RestingMass);
    }

    /// <summary>The blobs' first positions x + j·y: complex [batch, users].</summary>
    private Tensor Start(Tensor mass, int users)
    {
        const double SquaredRadius = BlobReadout.NeighbourRadius * BlobReadout.NeighbourRadius;
        List<Tensor> starts = [];
        foreach (TensorWindows.Window window in _windows.Take(mass, users))
        {
            Tensor positions = complex(window.Columns, window.Rows);
            Tensor centroid = (window.Shares * positions).sum(1);
            Tensor toEnd = (window.Shares * (positions - centroid.unsqueeze(1)).Squared()).sum(1).sqrt();
            Tensor away = zeros_like(centroid);
            foreach (Tensor other in starts)
            {
                Tensor step = centroid - other;
                away = away.Plus(step * step.abs().Squared().neg().Plus(SquaredRadius).AtLeast(0));
            }

            Tensor facesOthers = (toEnd.conj() * away).real.neg().Exceeds(0);
            starts.Add(centroid.Plus(where(facesOthers, toEnd.neg(), toEnd)));
        }

        return stack(starts, 1);
    }
}

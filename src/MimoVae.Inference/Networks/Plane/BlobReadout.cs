using System.Numerics;
using System.Runtime.Intrinsics;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reads a plane's users off a density that is a sum of equal <see cref="Blob"/>s. Each starts in the heaviest window that
/// is left. Then, a few times over, the blobs share out the mass by their heights, and each moves to the centroid of its
/// share. That parts two users within one beam, which a window alone cannot.
/// </summary>
internal sealed class BlobReadout : DensityReadout
{
    public const int Rounds = 4;

    /// <summary>Stray mass is shared with a background of this height, so that it does not pull on a distant blob.</summary>
    public const float Background = 1e-3f;

    /// <summary>The mass that holds a blob in its place if it gets no other.</summary>
    public const double RestingMass = 1e-9;

    /// <summary>A blob starts on the side of its window that faces away from earlier blobs within this many sub-cells.</summary>
    public const double NeighbourRadius = 3;

    /// <summary>There are at least n users if the n-th window holds this share of the 1/n that each of them would have.</summary>
    private const double LeastShare = 0.4;

    private readonly MassImage _image;
    private readonly Blob[] _blobs;
    private readonly Complex[] _centres;

    /// <summary>The sum of the blobs' heights on each sub-cell, row by row. It is zero between two rounds.</summary>
    private readonly float[] _heights;

    public BlobReadout(BeamGrid grid, int mostUsers, Kernels kernels)
    {
        _image = new(grid, kernels);
        _blobs = [.. Enumerable.Range(0, mostUsers).Select(_ => new Blob())];
        _centres = new Complex[mostUsers];

        // The last row's vector reaches one value past the image.
        _heights = new float[(_image.Rows * _image.Columns) + 1];
    }

    public override void Read(Density density, UserCount users, Hypothesis result)
    {
        _image.Draw(density);
        ReadImage(users.IsFixed ? users.Maximum : Count(users), result);
    }

    public void Read(Density density, int users, Hypothesis result)
    {
        _image.Draw(density);
        ReadImage(users, result);
    }

    private void ReadImage(int users, Hypothesis result)
    {
        Span<Complex> centres = _centres.AsSpan(0, users);
        for (int k = 0; k < users; k++)
        {
            centres[k] = Start(_image.TakeHeaviest(mostMass: 1.0 / users), earlier: centres[..k]);
        }

        _image.Restore();
        for (int round = 0; round < Rounds; round++)
        {
            ShareOut(centres);
        }

        result.Clear();
        foreach (Complex centre in centres)
        {
            result.Add(_image.ToCoordinates(centre));
        }
    }

    /// <summary>Two blobs that started in one place would never part, so each starts at one end of its window's mass.</summary>
    private static Complex Start(MassImage.Window window, ReadOnlySpan<Complex> earlier)
    {
        Complex away = 0;
        foreach (Complex other in earlier)
        {
            Complex step = window.Centroid - other;
            away += step * Math.Max(0, (NeighbourRadius * NeighbourRadius) - SmallMatrix.RealDot(step, step));
        }

        Complex toEnd = Complex.Sqrt(window.Elongation);
        return window.Centroid + (SmallMatrix.RealDot(toEnd, away) < 0 ? -toEnd : toEnd);
    }

    /// <summary>Counts the users in the image, and leaves it as it was drawn.</summary>
    private int Count(UserCount users)
    {
        int count = 1;
        for (int window = 1; window <= users.Maximum; window++)
        {
            if (_image.TakeHeaviest(mostMass: 1).Mass > LeastShare / window)
            {
                count = window;
            }
        }

        _image.Restore();
        return Math.Max(count, users.Minimum);
    }

    private void ShareOut(Span<Complex> centres)
    {
        ReadOnlySpan<Blob> blobs = _blobs.AsSpan(0, centres.Length);
        for (int k = 0; k < blobs.Length; k++)
        {
            blobs[k].MoveTo(centres[k], _image.Columns, _image.Rows);
            AddHeights(blobs[k]);
        }

        for (int k = 0; k < blobs.Length; k++)
        {
            centres[k] = CentroidOfShare(blobs[k]);
        }

        foreach (Blob blob in blobs)
        {
            for (int y = 0; y < Blob.Side; y++)
            {
                Vector256<float>.Zero.CopyTo(HeightsUnder(blob, y));
            }
        }
    }

    private void AddHeights(Blob blob)
    {
        for (int y = 0; y < Blob.Side; y++)
        {
            Span<float> heights = HeightsUnder(blob, y);
            Vector256<float> sums = Vector256.Create<float>(heights) + (blob.Up[y] * blob.Across);
            sums.CopyTo(heights);
        }
    }

    private Complex CentroidOfShare(Blob blob)
    {
        // For each column: the blob's share of its mass, and that share's moment along the column.
        Vector256<float> shares = default;
        Vector256<float> upMoments = default;
        for (int y = 0; y < Blob.Side; y++)
        {
            Vector256<float> allHeights = Vector256.Create<float>(HeightsUnder(blob, y)) + Vector256.Create(Background);
            Vector256<float> masses = _image.MassesFrom(blob.Left, blob.Bottom + y);
            Vector256<float> share = masses * blob.Across * blob.Up[y] / allHeights;
            shares += share;
            upMoments += share * y;
        }

        double mass = Vector256.Sum(shares);
        var firstMiddle = new Complex(blob.Left + 0.5, blob.Bottom + 0.5);
        var moment = new Complex(Vector256.Dot(shares, Vector256<float>.Indices), Vector256.Sum(upMoments));
        return ((mass * firstMiddle) + moment + (RestingMass * blob.Centre)) / (mass + RestingMass);
    }

    /// <summary>One vector of heights. Its last lane lies beyond the blob's square, where the blob adds zero.</summary>
    private Span<float> HeightsUnder(Blob blob, int y) =>
        _heights.AsSpan(((blob.Bottom + y) * _image.Columns) + blob.Left, Vector256<float>.Count);
}

using System.Numerics;
using MathNet.Numerics.Random;

namespace MimoVae.Channels;

/// <summary>A random stream that depends on its seed alone, not on the .NET version or on other threads.</summary>
internal sealed class SeededRandom(int seed)
{
    private readonly Xoshiro256StarStar _source = new(seed, threadSafe: false);

    public double NextUniform(double minimum = 0, double maximum = 1) => minimum + ((maximum - minimum) * _source.NextDouble());

    public int NextIndex(int count) => _source.Next(count);

    public double NextNormal() => Math.Sqrt(2) * NextComplexNormal().Real;

    /// <summary>Draws from CN(0, 1) by the polar method.</summary>
    public Complex NextComplexNormal()
    {
        while (true)
        {
            double x = NextUniform(-1, 1), y = NextUniform(-1, 1), square = (x * x) + (y * y);
            if (square is > 0 and < 1)
            {
                return new Complex(x, y) * Math.Sqrt(-Math.Log(square) / square);
            }
        }
    }

    public Complex[] NextComplexNormals(int count)
    {
        var draws = new Complex[count];
        for (int i = 0; i < count; i++)
        {
            draws[i] = NextComplexNormal();
        }

        return draws;
    }

    public void Shuffle<T>(Span<T> items) => _source.Shuffle(items);
}

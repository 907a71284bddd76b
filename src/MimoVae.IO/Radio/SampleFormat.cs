using System.Globalization;
using System.Text.RegularExpressions;

namespace MimoVae.IO;

/// <summary>A SigMF data type, such as cf32_le: complex or real, the number type, and the byte order.</summary>
internal sealed partial record SampleFormat(NumberType Type, bool IsComplex)
{
    public int Bytes => Type.Size * (IsComplex ? 2 : 1);

    public static SampleFormat? Parse(string name)
    {
        Match match = Pattern().Match(name.ToLowerInvariant());
        if (!match.Success)
        {
            return null;
        }

        int bits = int.Parse(match.Groups[3].Value, CultureInfo.InvariantCulture);
        var type = new NumberType(
            Kind: match.Groups[2].Value[0], Size: bits / 8, BigEndian: match.Groups[4].Value == "_be");
        return type.IsSupported ? new SampleFormat(type, IsComplex: match.Groups[1].Value == "c") : null;
    }

    [GeneratedRegex("^([cr])([fiu])(8|16|32|64)(_le|_be)?$")]
    private static partial Regex Pattern();
}

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.HexFormat;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.catalyst.util.ArrayBasedMapData;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.types.*;
import org.apache.spark.unsafe.types.UTF8String;

/** Reads a JSON list of schemas with their rows, and prints each row as Spark's UnsafeProjection writes it, in hex. */
class UnsafeRows {
  public static void main(String[] args) throws Exception {
    for (JsonNode item : new ObjectMapper().readTree(System.in)) {
      StructType schema = (StructType) DataType.fromJson(item.get("schema").toString());
      UnsafeProjection projection = UnsafeProjection.create(schema);
      for (JsonNode row : item.get("rows")) {
        byte[] bytes = projection.apply((InternalRow) value(schema, row)).getBytes();
        System.out.println("row " + HexFormat.of().formatHex(bytes));
      }
    }
  }

  /** Scalars come as text, a struct as a list, and a map as a list of keys and a list of values. */
  static Object value(DataType type, JsonNode json) {
    if (json.isNull()) return null;
    if (type instanceof ArrayType array) return array(array.elementType(), json);
    if (type instanceof MapType map) {
      return new ArrayBasedMapData(array(map.keyType(), json.get(0)), array(map.valueType(), json.get(1)));
    }
    if (type instanceof StructType struct) {
      Object[] fields = new Object[json.size()];
      for (int i = 0; i < fields.length; i++) fields[i] = value(struct.fields()[i].dataType(), json.get(i));
      return new GenericInternalRow(fields);
    }
    String text = json.asText();
    return switch (type.typeName()) {
      case "boolean" -> Boolean.valueOf(text);
      case "byte" -> Byte.valueOf(text);
      case "short" -> Short.valueOf(text);
      case "integer" -> Integer.valueOf(text);
      case "long", "timestamp" -> Long.valueOf(text);
      case "float" -> Float.valueOf(text);
      case "double" -> Double.valueOf(text);
      case "string" -> UTF8String.fromString(text);
      case "binary" -> HexFormat.of().parseHex(text);
      default -> throw new IllegalArgumentException(type.typeName());
    };
  }

  static GenericArrayData array(DataType element, JsonNode json) {
    Object[] items = new Object[json.size()];
    for (int i = 0; i < items.length; i++) items[i] = value(element, json.get(i));
    return new GenericArrayData(items);
  }
}

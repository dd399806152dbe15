/** The parts of Spark Connect that we use. A test checks every name, number and type against Spark's descriptors. */
export const PROTOCOL = `
syntax = "proto2";

message UserContext { optional string user_id = 1; }
message Plan { optional Relation root = 1; optional Command command = 2; }

message ExecutePlanRequest {
  optional string session_id = 1; optional UserContext user_context = 2; optional Plan plan = 3;
  optional string client_type = 4; repeated RequestOption request_options = 5; optional string operation_id = 6;
  optional string client_observed_server_side_session_id = 8;
  message RequestOption { optional ReattachOptions reattach_options = 1; }
}
message ReattachOptions { optional bool reattachable = 1; }
message ExecutePlanResponse {
  optional ArrowBatch arrow_batch = 2; optional SqlCommandResult sql_command_result = 5;
  optional string response_id = 13; optional ResultComplete result_complete = 14;
  optional CheckpointCommandResult checkpoint_command_result = 19;
  message ArrowBatch { optional int64 row_count = 1; optional bytes data = 2; optional int64 start_offset = 3; }
  message SqlCommandResult { optional Relation relation = 1; }
  message ResultComplete {}
}
message CheckpointCommandResult { optional CachedRemoteRelation relation = 1; }
message ReattachExecuteRequest {
  optional string session_id = 1; optional UserContext user_context = 2; optional string operation_id = 3;
  optional string last_response_id = 5; optional string client_observed_server_side_session_id = 6;
}
message ReleaseExecuteRequest {
  optional string session_id = 1; optional UserContext user_context = 2; optional string operation_id = 3;
  optional ReleaseAll release_all = 5; optional ReleaseUntil release_until = 6;
  message ReleaseAll {}
  message ReleaseUntil { optional string response_id = 1; }
}
message ReleaseExecuteResponse {}
message InterruptRequest {
  optional string session_id = 1; optional UserContext user_context = 2;
  optional InterruptType interrupt_type = 4; optional string operation_id = 6;
  enum InterruptType { INTERRUPT_TYPE_ALL = 1; INTERRUPT_TYPE_OPERATION_ID = 3; }
}
message InterruptResponse {}
message ReleaseSessionRequest { optional string session_id = 1; optional UserContext user_context = 2; }
message ReleaseSessionResponse {}
message FetchErrorDetailsRequest {
  optional string session_id = 1; optional UserContext user_context = 2; optional string error_id = 3;
}
message FetchErrorDetailsResponse {
  repeated Error errors = 2;
  message Error { optional string message = 2; }
}
message ConfigRequest {
  optional string session_id = 1; optional UserContext user_context = 2; optional Operation operation = 3;
  optional string client_type = 4;
  message Operation { optional Set set = 1; optional GetAll get_all = 5; optional Unset unset = 6; }
  message Set { repeated KeyValue pairs = 1; }
  message GetAll {}
  message Unset { repeated string keys = 1; }
}
message KeyValue { optional string key = 1; optional string value = 2; }
message ConfigResponse { repeated KeyValue pairs = 2; optional string server_side_session_id = 4; }
message AnalyzePlanRequest {
  optional string session_id = 1; optional UserContext user_context = 2; optional Schema schema = 4;
  optional Explain explain = 5; optional SparkVersion spark_version = 10;
  optional string client_observed_server_side_session_id = 17;
  message Schema { optional Plan plan = 1; }
  message Explain {
    optional Plan plan = 1; optional ExplainMode explain_mode = 2;
    enum ExplainMode { EXPLAIN_MODE_SIMPLE = 1; EXPLAIN_MODE_EXTENDED = 2; EXPLAIN_MODE_CODEGEN = 3; }
  }
  message SparkVersion {}
}
message AnalyzePlanResponse {
  optional Schema schema = 2; optional Explain explain = 3; optional SparkVersion spark_version = 8;
  message Schema { optional DataType schema = 1; }
  message Explain { optional string explain_string = 1; }
  message SparkVersion { optional string version = 1; }
}

message Command {
  optional WriteOperation write_operation = 2; optional SqlCommand sql_command = 5;
  optional CheckpointCommand checkpoint_command = 14;
}
message WriteOperation {
  optional Relation input = 1; optional string source = 2; optional string path = 3; optional SaveMode mode = 5;
  repeated string partitioning_columns = 7; map<string, string> options = 9;
  enum SaveMode { SAVE_MODE_APPEND = 1; SAVE_MODE_OVERWRITE = 2; SAVE_MODE_ERROR_IF_EXISTS = 3; }
}
message SqlCommand { optional Relation input = 6; }
message CheckpointCommand { optional Relation relation = 1; optional bool local = 2; optional bool eager = 3; }

message Relation {
  optional Read read = 2; optional Project project = 3; optional Filter filter = 4; optional Join join = 5;
  optional SetOperation set_op = 6; optional Sort sort = 7; optional Limit limit = 8; optional Aggregate aggregate = 9;
  optional SQL sql = 10; optional LocalRelation local_relation = 11; optional Sample sample = 12;
  optional Range range = 15; optional Repartition repartition = 17; optional ToDF to_df = 18;
  optional RepartitionByExpression repartition_by_expression = 27; optional MapPartitions map_partitions = 28;
  optional CachedRemoteRelation cached_remote_relation = 37;
}
message Read {
  optional NamedTable named_table = 1; optional DataSource data_source = 2;
  message NamedTable { optional string unparsed_identifier = 1; }
  message DataSource {
    optional string format = 1; optional string schema = 2; map<string, string> options = 3; repeated string paths = 4;
  }
}
message Project { optional Relation input = 1; repeated Expression expressions = 3; }
message Filter { optional Relation input = 1; optional Expression condition = 2; }
message Join {
  optional Relation left = 1; optional Relation right = 2; optional Expression join_condition = 3;
  optional JoinType join_type = 4;
  enum JoinType {
    JOIN_TYPE_INNER = 1; JOIN_TYPE_FULL_OUTER = 2; JOIN_TYPE_LEFT_OUTER = 3; JOIN_TYPE_RIGHT_OUTER = 4;
    JOIN_TYPE_LEFT_ANTI = 5; JOIN_TYPE_LEFT_SEMI = 6;
  }
}
message SetOperation {
  optional Relation left_input = 1; optional Relation right_input = 2; optional SetOpType set_op_type = 3;
  optional bool is_all = 4;
  enum SetOpType { SET_OP_TYPE_UNION = 2; }
}
message Sort { optional Relation input = 1; repeated Expression.SortOrder order = 2; optional bool is_global = 3; }
message Limit { optional Relation input = 1; optional int32 limit = 2; }
message Aggregate {
  optional Relation input = 1; optional GroupType group_type = 2; repeated Expression grouping_expressions = 3;
  repeated Expression aggregate_expressions = 4;
  enum GroupType { GROUP_TYPE_GROUPBY = 1; }
}
message SQL {
  optional string query = 1; map<string, Expression> named_arguments = 4; repeated Expression pos_arguments = 5;
}
message LocalRelation { optional bytes data = 1; optional string schema = 2; }
message Sample {
  optional Relation input = 1; optional double lower_bound = 2; optional double upper_bound = 3;
  optional int64 seed = 5;
}
message Range { optional int64 start = 1; optional int64 end = 2; optional int64 step = 3; optional int32 num_partitions = 4; }
message Repartition { optional Relation input = 1; optional int32 num_partitions = 2; optional bool shuffle = 3; }
message RepartitionByExpression { optional Relation input = 1; repeated Expression partition_exprs = 2; }
message MapPartitions { optional Relation input = 1; optional CommonInlineUserDefinedFunction func = 2; }
message CommonInlineUserDefinedFunction {
  optional string function_name = 1; optional bool deterministic = 2; repeated Expression arguments = 3;
  optional PythonUDF python_udf = 4;
}
message PythonUDF {
  optional DataType output_type = 1; optional int32 eval_type = 2; optional bytes command = 3;
  optional string python_ver = 4;
}
message ToDF { optional Relation input = 1; repeated string column_names = 2; }
message CachedRemoteRelation { optional string relation_id = 1; }

message Expression {
  optional Literal literal = 1; optional UnresolvedFunction unresolved_function = 3;
  optional ExpressionString expression_string = 4;
  message Literal {
    optional DataType null = 1; optional bytes binary = 2; optional bool boolean = 3; optional int32 integer = 6;
    optional int64 long = 7; optional double double = 11; optional string string = 13; optional int64 timestamp = 17;
  }
  message UnresolvedFunction { optional string function_name = 1; repeated Expression arguments = 2; }
  message ExpressionString { optional string expression = 1; }
  message SortOrder {
    optional Expression child = 1; optional SortDirection direction = 2; optional NullOrdering null_ordering = 3;
    enum SortDirection { SORT_DIRECTION_ASCENDING = 1; SORT_DIRECTION_DESCENDING = 2; }
    enum NullOrdering { SORT_NULLS_FIRST = 1; SORT_NULLS_LAST = 2; }
  }
}

message DataType {
  optional Plain null = 1; optional Plain binary = 2; optional Plain boolean = 3; optional Plain byte = 4;
  optional Plain short = 5; optional Plain integer = 6; optional Plain long = 7; optional Plain float = 8;
  optional Plain double = 9; optional Decimal decimal = 10; optional String string = 11; optional Plain char = 12;
  optional Plain var_char = 13; optional Plain date = 14; optional Plain timestamp = 15;
  optional Plain timestamp_ntz = 16; optional Array array = 20; optional Struct struct = 21; optional Map map = 22;
  message Plain {}
  message String { optional string collation = 2; }
  message Decimal { optional int32 scale = 1; optional int32 precision = 2; }
  message StructField { optional string name = 1; optional DataType data_type = 2; optional bool nullable = 3; }
  message Struct { repeated StructField fields = 1; }
  message Array { optional DataType element_type = 1; optional bool contains_null = 2; }
  message Map { optional DataType key_type = 1; optional DataType value_type = 2; optional bool value_contains_null = 3; }
}
`;

/** Google's messages in the trailer of a failed call. */
export const STATUS_PROTOCOL = `
syntax = "proto2";

message Status { repeated Any details = 3; }
message Any { optional string type_url = 1; optional bytes value = 2; }
message ErrorInfo { map<string, string> metadata = 3; }
`;
